//! The lines of a file that a search by the file's profiles would miss, and where to look for them.
//!
//! If the sample was the whole file, all of them are known by their URLs. Otherwise the ones that it shows stand for
//! others of their scheme: those are looked for among the keys of their host, and if even that would not have found
//! the known ones, a search says that it cannot be sure.

use crate::index::key_layout::KeyLayout;
use crate::surt::by_url::{self, AskedUrl, KeyStart};
use crate::surt::{self, KeyRange, Match, Profile};
use crate::text;
use std::collections::{BTreeMap, BTreeSet};

/// Beyond this many odd keys in one search, one walk over all of them replaces a seek to each.
const MAX_SEEKS: usize = 64;

#[derive(Default)]
pub(crate) struct OddKeys {
    /// The loose key of each odd line's URL, and the start of that line up to the end of its key. It is sorted.
    known: Vec<(String, Vec<u8>)>,
    /// Every odd line of the file is known.
    is_complete: bool,
    /// What the odd lines of each scheme are like. `None` stands for HTTP.
    schemes: BTreeMap<Option<String>, Habits>,
}

#[derive(Default)]
struct Habits {
    starts: BTreeSet<KeyStart>,
    /// A key that is not among those of its host.
    stray: Option<String>,
}

/// A sampled line that may be odd, which can be told once the file's profiles are known.
pub(super) struct Suspect {
    pub(super) url: String,
    /// The start of the line, up to the end of its key.
    pub(super) head: Vec<u8>,
}

impl OddKeys {
    pub(super) fn among(
        suspects: Vec<Suspect>,
        is_complete: bool,
        (profiles, respelled): (&[Profile], &[Profile]),
        layout: &KeyLayout,
    ) -> Self {
        let mut odd = Self { is_complete, ..Self::default() };
        for Suspect { url, head } in suspects {
            let key = layout.key(&head);
            let requested = by_url::requested_url(url.as_bytes(), &key);
            let has_line = |ranges: Vec<KeyRange>| ranges.into_iter().any(|range| layout.finds(range, &head));
            let is_found = |kind| {
                profiles.iter().any(|profile| has_line(profile.ranges(&requested, kind)))
                    || has_line(surt::ranges_of_all(&[], respelled, &requested, kind))
            };
            // An `ftp://` URL that is its own key is found by an exact search, but is not among the keys of its host.
            let may_stand_apart =
                (!key.contains(&b')') || by_url::other_scheme(&requested).is_some()) && surt::host_of(&url).is_some();
            if is_found(Match::Exact) && (!may_stand_apart || is_found(Match::Host)) {
                continue;
            }
            if !is_complete && !by_url::is_request_key_of(profiles, respelled, url.as_bytes(), &key) {
                let habits = odd.schemes.entry(by_url::other_scheme(&requested)).or_default();
                match KeyStart::ALL.into_iter().find(|start| has_line(start.host_ranges(&requested, false))) {
                    Some(start) => _ = habits.starts.insert(start),
                    None if has_line(by_url::ranges_of_any(&requested, Match::Exact)) => {}
                    None => _ = habits.stray.get_or_insert_with(|| text::to_text(&key).chars().take(100).collect()),
                }
            }
            odd.known.push((by_url::loose_key(&requested), head));
        }
        odd.known.sort_unstable();
        odd.known.dedup();
        odd
    }

    /// For a file that is searched by a named profile alone.
    pub(super) fn ignored() -> Self {
        Self { is_complete: true, ..Self::default() }
    }

    pub(crate) fn are_all_known(&self) -> bool {
        self.is_complete
    }

    /// Whether the sample suggests that the rest of the file has odd lines.
    pub(super) fn expects_more(&self) -> bool {
        !self.schemes.is_empty()
    }

    /// The starts of lines among which odd ones for `url` can be. The lines have to be matched by their URLs.
    pub(crate) fn line_starts(&self, url: &[u8], kind: Match, asked: &AskedUrl, layout: &KeyLayout) -> Vec<Vec<u8>> {
        let mut starts = if self.known.is_empty() { Vec::new() } else { self.known_starts(asked) };
        if self.is_complete {
            return starts;
        }
        let scheme = by_url::other_scheme(url);
        let habits = self.schemes.get(&scheme);
        // Tools key other schemes as they like, whatever they do for HTTP, and a sample seldom meets such lines.
        if scheme.is_some() || habits.is_some() {
            // A range with no prefix is the whole file, which only a habit that was seen is worth.
            let ranges = by_url::ranges_of_any(url, kind).into_iter().filter(|range| !range.prefix().is_empty());
            let styles = habits.into_iter().flat_map(|habits| &habits.starts);
            let walks = styles.flat_map(|start| start.host_ranges(url, kind == Match::Domain));
            starts.extend(ranges.chain(walks).map(|range| layout.prefix(&range)));
        }
        starts
    }

    fn known_starts(&self, asked: &AskedUrl) -> Vec<Vec<u8>> {
        let in_range = |range| {
            let prefix = KeyRange::prefix(range);
            let rest = &self.known[self.known.partition_point(|(loose, _)| loose.as_str() < prefix)..];
            let near = rest.iter().take_while(move |(loose, _)| match range.is_exact() {
                true => loose == prefix,
                false => loose.starts_with(prefix),
            });
            near.filter(move |(loose, _)| range.contains(loose)).map(|(_, head)| &head[..])
        };
        let heads: Vec<&[u8]> = asked.loose_ranges().iter().flat_map(in_range).collect();
        if heads.len() <= MAX_SEEKS {
            return heads.into_iter().map(Vec::from).collect();
        }
        let shared = |head: &&[u8]| head.iter().zip(heads[0]).take_while(|(a, b)| a == b).count();
        vec![heads[0][..heads.iter().map(shared).min().unwrap_or(0)].into()]
    }

    /// Why a search for `url` cannot be sure to find every capture, if it cannot.
    pub(crate) fn doubt(&self, url: &[u8]) -> Option<String> {
        if self.schemes.is_empty() {
            return None;
        }
        let key = self.schemes.get(&by_url::other_scheme(url))?.stray.as_ref()?;
        Some(format!(
            "keys such as {key:?} cannot be told from their URLs, so a search can miss captures; \
             convert the index with `--rekey`, and sort it"
        ))
    }
}
