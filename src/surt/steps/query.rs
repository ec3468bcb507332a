//! Sorting and re-encoding the arguments of a query.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

use super::escape::{BROWSER_FORM_MARKS, form_decode, form_encode};
use super::parts::cut;

/// The order of Python `surt`: by name and then value, a bare name first.
pub(in crate::surt) fn by_name_then_value(a: &[u8], b: &[u8]) -> Ordering {
    cut(a, b'=').cmp(&cut(b, b'='))
}

pub(in crate::surt) fn sorted(query: &[u8], order: impl Fn(&[u8], &[u8]) -> Ordering) -> Vec<u8> {
    let mut arguments: Vec<&[u8]> = query.split(|&byte| byte == b'&').collect();
    arguments.sort_unstable_by(|a, b| order(a, b));
    arguments.join(&b'&')
}

/// A query as a browser's `URLSearchParams` holds it, which the older warcio.js relies on.
pub(in crate::surt) struct Form(Vec<(String, String)>);

impl Form {
    pub fn decode(query: &[u8]) -> Self {
        let arguments = query.split(|&byte| byte == b'&').filter(|a| !a.is_empty());
        let pairs = arguments.map(|argument| {
            let (name, value) = cut(argument, b'=');
            (form_decode(name), form_decode(value.unwrap_or_default()))
        });
        Self(pairs.collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn sort_by_name(&mut self) {
        self.0.sort_by(|(a, _), (b, _)| a.encode_utf16().cmp(b.encode_utf16()));
    }

    /// Encodes the query with an `=` in every argument, as warcio.js 1.5.0 does.
    pub fn encode(&self) -> String {
        let mut query = String::new();
        for (name, value) in &self.0 {
            form_encode(name.as_bytes(), BROWSER_FORM_MARKS, &mut query);
            query.push('=');
            form_encode(value.as_bytes(), BROWSER_FORM_MARKS, &mut query);
            query.push('&');
        }
        query.pop();
        query
    }

    /// warcio.js 1.5.1 takes the `=` of an empty value away again, unless the URL has `name=`
    /// somewhere. It looks for the decoded name, so a name that needs escapes keeps its `=`.
    pub fn encode_with_bare_names(&self, url: &str) -> String {
        let with_equals: HashSet<&str> =
            (url.split('&')).filter_map(|piece| piece.strip_suffix('=')?.rsplit('?').next()).collect();
        let mut bare: HashMap<&str, usize> = HashMap::new();
        for (name, value) in &self.0 {
            if value.is_empty() && !with_equals.contains(name.as_str()) {
                *bare.entry(name).or_default() += 1;
            }
        }
        let query = self.encode();
        let arguments = query.split('&').map(|argument| {
            let name = argument.strip_suffix('=');
            match name.and_then(|name| Some((name, bare.get_mut(name)?))) {
                Some((name, left @ 1..)) => {
                    *left -= 1;
                    name
                }
                _ => argument,
            }
        });
        arguments.collect::<Vec<_>>().join("&")
    }
}
