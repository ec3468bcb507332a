//! The header fields of a memento. No archived field acts as itself unless it is named here.

use crate::api::body::{http_date, push_uri};
use crate::archive::{Headers, Response};
use crate::text;

/// An archived page gets an origin of its own, runs no script, and loads nothing from the live web.
const POLICY: &str = "sandbox; default-src 'self' data:; style-src 'self' data: 'unsafe-inline'";
/// These described the crawler's connection. A client that restores archived fields must not get them.
const OF_CONNECTION: [&str; 8] =
    ["connection", "content-length", "keep-alive", "proxy-connection", "te", "trailer", "transfer-encoding", "upgrade"];
/// Clients refuse heads that are much larger.
const MOST_ARCHIVED: usize = 64;
const ARCHIVED_SIZE: usize = 16 << 10;
const LONGEST_VALUE: usize = 4 << 10;

#[derive(Default)]
pub(super) struct Fields(pub(super) Vec<(String, String)>);

impl Fields {
    pub(super) fn push(&mut self, name: &str, value: impl ToString) {
        let value = value.to_string().replace(|it: char| it.is_ascii_control(), " ");
        self.0.push((name.into(), value.trim().into()));
    }

    /// All but the fields that depend on the range.
    pub(super) fn of(response: &Response, status: u16, asked_url: &str, prefix: &str) -> Self {
        let mut fields = Self::default();
        fields.push("Content-Security-Policy", POLICY);
        fields.push("X-Content-Type-Options", "nosniff");
        fields.describe_payload(response, status);
        fields.link(response, status, asked_url, prefix);
        response.http().inspect(|http| fields.quote(http.headers()));
        fields
    }

    fn describe_payload(&mut self, response: &Response, status: u16) {
        let stored = response.stored();
        let heads = || response.http().into_iter().chain(stored.http()).map(|http| http.headers());
        let find = |name| heads().find_map(|head| head.get(name)).filter(|it| (1..=LONGEST_VALUE).contains(&it.len()));
        let own_type = || stored.headers().get("Content-Type").filter(|it| it.len() <= LONGEST_VALUE);
        let media_type =
            if stored.http().is_some() { find("Content-Type") } else { find("Content-Type").or_else(own_type) };
        // The parts of this type bring header fields of their own.
        let media_type = media_type.filter(|it| !it.to_ascii_lowercase().contains("x-mixed-replace"));
        self.push("Content-Type", media_type.unwrap_or("application/octet-stream"));
        // The coding belongs to the stored bytes, whatever a revisit says.
        let head = stored.http().into_iter().flat_map(|http| http.headers().iter());
        let codings = head.filter(|(name, _)| name.eq_ignore_ascii_case("Content-Encoding")).map(|(_, value)| value);
        let codings = Vec::from_iter(codings).join(", ");
        if (1..=LONGEST_VALUE).contains(&codings.len()) {
            self.push("Content-Encoding", codings);
        }
        find("Content-Range").filter(|_| status == 206).inspect(|range| self.push("Content-Range", range));
    }

    fn link(&mut self, response: &Response, status: u16, asked_url: &str, prefix: &str) {
        let url = response.record().url().unwrap_or(asked_url.into());
        let time = response.record().timestamp().or(response.line().timestamp());
        // A link is followed through the index, whose time may be finer or coarser than the record's.
        let digits = response.line().timestamp().or(time).map(|time| time.to_digits());
        let archived = |url: &str| uri(&format!("{prefix}{}id_/{url}", digits.as_deref().unwrap_or_default()));
        let timemap = uri(&format!("{prefix}timemap/link/{url}"));
        let mut links =
            format!(r#"<{}>; rel="original", <{timemap}>; rel="timemap"; type="application/link-format""#, uri(&url));
        if let Some(date) = time.map(http_date) {
            links += &format!(r#", <{}>; rel="memento"; datetime="{date}""#, archived(&url));
            self.push("Memento-Datetime", date);
        }
        self.push("Link", links);

        // A parsed HTTP URL has no `..` or `\` in its path that could climb out of the prefix.
        let location = response.http().and_then(|http| http.headers().get("Location"));
        let base = url::Url::parse(&url).ok();
        let target = location.and_then(|it| url::Url::options().base_url(base.as_ref()).parse(it).ok());
        if let Some(target) =
            target.filter(|it| matches!(status, 300..=303 | 305..400) && matches!(it.scheme(), "http" | "https"))
        {
            self.push("Location", archived(target.as_str()));
        }
    }

    /// Adds the archived fields under names that mean nothing to a browser.
    fn quote(&mut self, archived: &Headers) {
        let is_token = |byte: u8| byte.is_ascii_alphanumeric() || b"!#$%&'*+-.^_`|~".contains(&byte);
        let (mut count, mut size, mut left_out) = (0, 0, 0);
        for (name, value) in archived.iter() {
            let length = name.len() + value.len();
            if OF_CONNECTION.iter().any(|known| known.eq_ignore_ascii_case(name)) {
                continue;
            }
            let fits = count < MOST_ARCHIVED && length <= LONGEST_VALUE && size + length <= ARCHIVED_SIZE;
            if fits && !name.is_empty() && name.bytes().all(is_token) {
                self.push(&format!("X-Archive-Orig-{name}"), value);
                (count, size) = (count + 1, size + length);
            } else {
                left_out += 1;
            }
        }
        if left_out > 0 {
            self.push("X-Archive-Fields-Left-Out", left_out);
        }
    }
}

fn uri(text: &str) -> String {
    let mut uri = Vec::new();
    push_uri(&mut uri, text.as_bytes());
    text::to_text(&uri).into_owned()
}
