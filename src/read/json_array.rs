//! A JSON array of captures: the Wayback server's rows, the first naming the columns, or objects as in jsonl.
//!
//! Items are cut out one at a time, however they are laid out in lines, and become jsonl records.

use super::ErrorKind;
use super::parser::other_reply;
use crate::cdxj::Value;
use crate::cdxj::{self, aliases, write::Block};
use crate::row::{Dialect, Slot};
use crate::{Limits, Record};

pub(super) enum Step {
    /// More input is needed.
    Wait,
    Pass,
    Record(Record<'static>),
    ResumeKey(String),
    BadRow(ErrorKind),
    /// The rest of the line has to go.
    BadLine(ErrorKind),
}

/// The state after the array's opening bracket.
#[derive(Clone, Default)]
pub(super) struct Rows {
    columns: Option<Vec<String>>,
    is_after_empty_row: bool,
    is_over: bool,
    /// How far into the front row the search for its end has come.
    searched: usize,
    is_in_string: bool,
    /// How many braces and brackets are open inside the front object.
    depth: usize,
    has_objects: bool,
}

fn fault(message: impl Into<String>) -> ErrorKind {
    ErrorKind::Row(message.into())
}

impl Rows {
    pub(super) fn is_over(&self) -> bool {
        self.is_over
    }

    /// What stands at the front of `input`, and how long it is.
    pub(super) fn step(&mut self, input: &[u8], is_all: bool, limits: &Limits) -> (Step, usize) {
        let gap = input.iter().take_while(|byte| byte.is_ascii_whitespace() || **byte == b',').count();
        match input.first() {
            _ if gap > 0 => (Step::Pass, gap),
            None if !is_all => (Step::Wait, 0),
            None => {
                self.is_over = true;
                (Step::BadRow(fault("the input ends before the JSON array of rows does")), 0)
            }
            Some(b']') => {
                self.is_over = true;
                (Step::Pass, 1)
            }
            Some(b'[' | b'{') => match self.row_end(input, limits.line_length).or(is_all.then_some(input.len())) {
                None if input.len() <= limits.line_length => (Step::Wait, 0),
                end => {
                    (self.searched, self.is_in_string, self.depth) = (0, false, 0);
                    match end.filter(|&end| end <= limits.line_length) {
                        Some(end) if input[0] == b'{' => {
                            (self.object(&input[..end], limits).unwrap_or_else(Step::BadRow), end)
                        }
                        Some(end) => (self.row(&input[..end], limits).unwrap_or_else(Step::BadRow), end),
                        None => (Step::BadLine(ErrorKind::LineTooLong { limit: limits.line_length }), 0),
                    }
                }
            },
            // The error has the whole line, however it arrives.
            Some(_) if !is_all && input.len() <= limits.line_length && !input[self.searched..].contains(&b'\n') => {
                self.searched = input.len();
                (Step::Wait, 0)
            }
            Some(_) => {
                self.searched = 0;
                self.is_over = self.columns.is_none() && !self.has_objects;
                (Step::BadLine(fault("a JSON array of rows has something other than a row in it")), 0)
            }
        }
    }

    /// A broken row ends at a line break in a string, or where the next row begins.
    fn row_end(&mut self, input: &[u8], limit: usize) -> Option<usize> {
        self.searched = self.searched.max(1);
        while let Some(&byte) = input.get(self.searched).filter(|_| self.searched <= limit) {
            self.searched += 1;
            match (self.is_in_string, byte) {
                (true, b'\\') => self.searched += 1,
                (_, b'"') => self.is_in_string = !self.is_in_string,
                (false, b'[' | b'{') if input[0] == b'{' => self.depth += 1,
                (false, b']' | b'}') if self.depth > 0 => self.depth -= 1,
                (false, b'}') if input[0] == b'{' => return Some(self.searched),
                (true, b'\n') | (false, b']') => return Some(self.searched),
                (false, b'[') => return Some(self.searched - 1),
                _ => {}
            }
        }
        None
    }

    fn object(&mut self, object: &[u8], limits: &Limits) -> Result<Step, ErrorKind> {
        self.has_objects = true;
        // No string spans lines, so this removes only the layout.
        let mut line = Vec::with_capacity(object.len());
        for piece in object.split(|&byte| byte == b'\n') {
            line.extend(line.ends_with(b",").then_some(b' '));
            line.extend_from_slice(piece.trim_ascii());
        }
        let row = cdxj::general::with_serde(&line, Dialect::Jsonl, limits)?;
        match other_reply(&row) {
            Some(what) => Err(ErrorKind::Unrecognized(what)),
            None if Slot::COMMON.iter().all(|&(slot, _)| row.text(slot).is_none()) => {
                Err(fault("the object has none of a capture's members, such as urlkey and url"))
            }
            None => Ok(Step::Record(Record::of_json(row.into_owned()))),
        }
    }

    fn row(&mut self, row: &[u8], limits: &Limits) -> Result<Step, ErrorKind> {
        let cells: Vec<&serde_json::value::RawValue> =
            serde_json::from_slice(row).map_err(|error| fault(format!("a row is not a flat JSON array: {error}")))?;
        let text = |cell: &serde_json::value::RawValue| Value::Json(cell.get()).text().unwrap_or_default().into_owned();
        let is_after_empty_row = std::mem::replace(&mut self.is_after_empty_row, cells.is_empty());
        let columns = match (&self.columns, &cells[..]) {
            (_, []) => return Ok(Step::Pass),
            (_, [key]) if is_after_empty_row => return Ok(Step::ResumeKey(text(key))),
            (Some(columns), _) => columns,
            (None, _) => {
                let names: Vec<String> = cells.iter().map(|cell| member_name(text(cell))).collect();
                if !names.iter().any(|name| Slot::named(name).is_some()) {
                    return Err(fault("the first row does not name columns such as urlkey, timestamp and original"));
                }
                self.columns = Some(names);
                return Ok(Step::Pass);
            }
        };
        if cells.len() != columns.len() {
            return Err(fault(format!(
                "the first row names {} columns, but this one has {}",
                columns.len(),
                cells.len()
            )));
        }
        let mut line = Vec::with_capacity(row.len() * 2);
        let mut block = Block::open(&mut line, false);
        for (name, cell) in columns.iter().zip(&cells).filter(|(_, cell)| !matches!(cell.get(), "\"-\"" | "\"\"")) {
            block.member(name, &Value::Json(cell.get()));
        }
        block.close();
        Ok(Step::Record(Record::of_json(cdxj::general::with_serde(&line, Dialect::Jsonl, limits)?.into_owned())))
    }
}

fn member_name(column: String) -> String {
    aliases::slot_of(&column, Dialect::Jsonl).map_or(column, |slot| Slot::COMMON[slot.index()].1.into())
}
