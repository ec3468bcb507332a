//! A report as bars or as JSON. Either may go to a terminal, so no control character of an index passes raw.

use crate::count::{MediaType, Report};
use indicatif::{BinaryBytes, HumanCount};
use std::cmp::Reverse;
use std::collections::BTreeMap;

const BAR: u64 = 24;
const WIDEST_NAME: usize = 48;
/// The statuses that get a column of their own.
const STATUS_COLUMNS: usize = 5;

pub fn json(report: &Report) -> serde_json::Result<String> {
    let mut text = String::new();
    for character in serde_json::to_string_pretty(report)?.chars() {
        match character {
            '\n' | ' '..='~' => text.push(character),
            _ => text.extend(character.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}"))),
        }
    }
    Ok(text + "\n")
}

pub fn bars(report: &Report) -> String {
    let mark = |figure, mark| if report.estimates.contains_key(figure) { mark } else { "" };
    let mut totals = vec![
        vec!["captures".into(), count(report.captures)],
        vec!["hosts".into(), format!("{}{}", mark("hosts", "about "), count(report.hosts))],
        vec!["bytes".into(), size(report.bytes)],
    ];
    let gaps = [
        ("captures without a host", report.captures_without_host),
        ("captures without a length", report.captures_without_length),
        ("bad lines", report.bad_lines),
        ("incomplete indexes", report.incomplete_indexes),
    ];
    totals.extend(gaps.into_iter().filter(|gap| gap.1 > 0).map(|(what, number)| vec![what.into(), count(number)]));

    let hosts = report.top_hosts.iter().map(|host| {
        let bound = if host.exact { "" } else { "≥ " };
        let figures = [count(host.captures), size(host.bytes)].map(|figure| format!("{bound}{figure}"));
        (host.captures, [&[name(&host.host)][..], &figures].concat())
    });
    let years = report.years.iter().map(|year| {
        (year.captures, vec![year.year.map_or("-".into(), |it| it.to_string()), count(year.captures), size(year.bytes)])
    });
    let estimates =
        report.estimates.iter().map(|(figure, how)| format!("estimate: {}: {how}\n", figure.replace('_', " ")));
    let parts = [
        table(&totals, &[]),
        chart(&["top hosts", "captures", "bytes"], hosts),
        media_types(&report.media_types, mark("media_types", "≥ ")),
        chart(&["year", "captures", "bytes"], years),
        estimates.collect(),
    ];
    Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join("\n")
}

fn media_types(types: &[MediaType], bound: &str) -> String {
    let mut totals: BTreeMap<&str, u64> = BTreeMap::new();
    types.iter().flat_map(|it| &it.statuses).for_each(|(status, count)| *totals.entry(status).or_default() += count);
    let mut columns = Vec::from_iter(totals.keys().copied());
    columns.sort_by_key(|status| Reverse(totals[status]));
    columns.truncate(STATUS_COLUMNS);
    columns.sort_unstable();
    let other = (totals.len() > columns.len()).then_some("other");

    let rows = types.iter().map(|it| {
        let shown = Vec::from_iter(columns.iter().map(|&status| it.statuses.get(status).copied().unwrap_or(0)));
        let rest = other.map(|_| it.captures - shown.iter().sum::<u64>());
        let first = [name(it.media_type.as_deref().unwrap_or("-")), format!("{bound}{}", count(it.captures))];
        (it.captures, first.into_iter().chain(shown.into_iter().chain(rest).map(count)).collect())
    });
    chart(&[&["media type by status", "captures"], &columns[..], other.as_slice()].concat(), rows)
}

/// A table with a bar for each row's number, or nothing if it has no rows.
fn chart(heading: &[&str], rows: impl Iterator<Item = (u64, Vec<String>)>) -> String {
    let heading = (0, heading.iter().map(|&cell| cell.into()).collect());
    let (numbers, rows): (Vec<u64>, Vec<_>) = std::iter::once(heading).chain(rows).unzip();
    let Some(&most) = numbers[1..].iter().max() else { return String::new() };
    let bar = |number: &u64| {
        let eighths = (number * BAR * 8).div_ceil(most) as usize;
        "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
    };
    table(&rows, &Vec::from_iter(numbers.iter().map(bar)))
}

/// The first column is aligned left, and the others right.
fn table(rows: &[Vec<String>], bars: &[String]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths = Vec::from_iter((0..rows[0].len()).map(width));
    let line = |(number, row): (usize, &Vec<String>)| {
        let figures =
            String::from_iter(row.iter().zip(&widths).skip(1).map(|(cell, &width)| format!("  {cell:>width$}")));
        let line = format!("{:1$}{figures}  {2}", row[0], widths[0], bars.get(number).map_or("", String::as_str));
        line.trim_end().to_owned() + "\n"
    };
    rows.iter().enumerate().map(line).collect()
}

fn name(raw: &str) -> String {
    let name = raw.escape_debug().to_string();
    if name.chars().count() > WIDEST_NAME { format!("{name:.0$}…", WIDEST_NAME - 1) } else { name }
}

fn count(number: u64) -> String {
    HumanCount(number).to_string()
}

fn size(bytes: u128) -> String {
    u64::try_from(bytes).map_or_else(|_| format!("{bytes} B"), |bytes| BinaryBytes(bytes).to_string())
}
