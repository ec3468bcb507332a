//! The Wayback server's `output=json`: an array of rows, the first naming the columns.
//!
//! Rows are cut out one at a time, however they are laid out in lines, and become jsonl records.

use super::ErrorKind;
use crate::cdxj::Value;
use crate::cdxj::{self, write::Block};
use crate::row::Dialect;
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
            Some(b'[') => match self.row_end(input, limits.line_length).or(is_all.then_some(input.len())) {
                None if input.len() <= limits.line_length => (Step::Wait, 0),
                end => {
                    (self.searched, self.is_in_string) = (0, false);
                    match end.filter(|&end| end <= limits.line_length) {
                        Some(end) => (self.row(&input[..end], limits).unwrap_or_else(Step::BadRow), end),
                        None => (Step::BadLine(ErrorKind::LineTooLong { limit: limits.line_length }), 0),
                    }
                }
            },
            Some(first) => {
                self.is_over = self.columns.is_none();
                let message = match first {
                    b'{' => {
                        "a JSON array of objects cannot be read; put each object on one line, with no brackets or commas around it"
                    }
                    _ => "a JSON array of rows has something other than a row in it",
                };
                (Step::BadLine(fault(message)), 0)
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
                (true, b'\n') | (false, b']') => return Some(self.searched),
                (false, b'[') => return Some(self.searched - 1),
                _ => {}
            }
        }
        None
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
                if !names.iter().any(|name| crate::row::Slot::named(name).is_some()) {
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
    match &*column {
        "original" => "url".into(),
        "mimetype" => "mime".into(),
        "statuscode" => "status".into(),
        _ => column,
    }
}
