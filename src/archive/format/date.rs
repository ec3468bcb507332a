//! The dates that crawlers write where the standards ask for another form.

use crate::value::{Timestamp, number};

/// A date in any punctuation, read by the lengths of its numbers. One of another shape is refused rather than
/// guessed at. An impossible one, such as 30 February, is kept only if an index can hold its very digits: with
/// another count of them it is more likely a Unix time or has a day of the year.
pub(super) fn parse(text: &str) -> Option<Timestamp> {
    let in_month = with_day_of_month(text);
    let text = in_month.as_deref().unwrap_or(text);
    let date = Timestamp::parse_form(text.as_bytes()).or_else(|| Timestamp::parse_form(respell(text)?.as_bytes()))?;
    let has_half_a_number = matches!(text.len(), 5 | 7 | 9 | 11 | 13) && number::is_digits(text.as_bytes());
    let has_fourteen_digits = || text.bytes().filter(u8::is_ascii_digit).count() == 14;
    (!has_half_a_number && (date.is_possible() || has_fourteen_digits())).then_some(date)
}

/// Mends `2009-03-65T…`, which Java's pattern `yyyy-MM-DD` gives. The month has to confirm the day of the year.
#[inline]
fn with_day_of_month(text: &str) -> Option<String> {
    let day = match text.as_bytes().get(7..)? {
        [b'-', b'3'..=b'9', _, b'T' | b' ', ..] => text.get(8..10).filter(|day| *day > "31")?,
        [b'-', _, _, _, b'T' | b' ', ..] => text.get(8..11)?,
        _ => return None,
    };
    let days_before = number::parse(day.as_bytes())?.checked_sub(1)? as i64;
    let new_year = Timestamp::parse_form(text.get(..4)?.as_bytes())?.unix_seconds();
    let date = Timestamp::from_unix_seconds(new_year + days_before * 86_400).ok()?.to_w3cdtf().to_string();
    date.starts_with(&text[..8]).then(|| format!("{}{}", &date[..10], &text[8 + day.len()..]))
}

/// The date in W3CDTF.
fn respell(text: &str) -> Option<String> {
    let text = text.to_ascii_uppercase();
    let text = ["Z", "UTC", "GMT"].iter().find_map(|zone| text.strip_suffix(zone)).unwrap_or(&text);
    // A minus is a zone's only where the time before it is not written with hyphens too.
    let zone_at = text.rfind('+').or_else(|| {
        let at = text.rfind('-')?;
        let time = text[..at].trim_end().rsplit(['T', ' ']).next()?;
        (at > 12 && !time.contains('-')).then_some(at)
    });
    let (local, zone) = text.split_at(zone_at.unwrap_or(text.len()));
    let zone = match zone.replace(':', "") {
        zone if zone.is_empty() => "Z".into(),
        zone if zone.len() == 3 => zone + ":00",
        zone => format!("{}:{}", zone.get(..3)?, zone.get(3..)?),
    };
    let numbers: Vec<_> = local.split(['-', '/', ':', '.', ',', '_', ' ', 'T']).filter(|it| !it.is_empty()).collect();
    if !numbers.iter().all(|number| number.bytes().all(|byte| byte.is_ascii_digit())) {
        return None;
    }
    // Unless points part the other numbers too, one comes before a fraction.
    let has_fraction = local.contains(',') || local.matches('.').count() == 1;
    let digits = match Vec::from_iter(numbers.iter().map(|it| it.len()))[..] {
        [12 | 14..=23] | [14, _] | [8, 4 | 6] | [8, 6, _] | [8, 2, 2, 2] | [4, 2, 2, 6] => numbers.concat(),
        [4, 1..=2, 1..=2, 1..=2, 1..=2] | [4, 1..=2, 1..=2, 1..=2, 1..=2, 1..=2] if !has_fraction => {
            numbers.iter().map(|number| format!("{number:0>2}")).collect()
        }
        [4, 2, 2, 2, 2, 2, _] if local.contains(['.', ',']) || local.matches(':').count() == 3 => numbers.concat(),
        _ => return None,
    };
    let mut spelled = String::new();
    for (at, digit) in digits.chars().take(23).enumerate() {
        let marks = [(4, '-'), (6, '-'), (8, 'T'), (10, ':'), (12, ':'), (14, '.')];
        spelled.extend(marks.iter().find(|(before, _)| *before == at).map(|(_, mark)| mark));
        spelled.push(digit);
    }
    Some(spelled + &zone)
}
