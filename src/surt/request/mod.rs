//! Keys for requests other than GET, which carry the method and the body in their query.

mod flatten;
mod json;
mod multipart;
mod python;
mod warcio;

use base64::Engine;

pub(super) const METHOD_ARGUMENT: &str = "__wb_method=";
pub(super) const DATA_ARGUMENT: &str = "__wb_post_data=";

/// How many characters of an encoded body are kept.
const MAX_BODY: usize = 4096;

/// Whose way of writing a request into a URL to follow.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum RequestStyle {
    /// pywb 2.10: the body of a POST or PUT, with JSON's `null` and `1.0` as `null` and `1`.
    #[default]
    Pywb,
    /// cdxj-indexer 1.5: the body of a POST or PUT, with `null` and `1.0` as `None` and `1.0`.
    CdxjIndexer,
    /// warcio.js 2.4: the body of any method, with JSON values as JavaScript writes them.
    Warcio,
}

/// The parts of an HTTP request that go into its key.
///
/// ```
/// use cdxkit::surt::{Profile, Request, RequestStyle};
///
/// let request = Request::new("POST", "application/json", br#"{"page": 2}"#);
/// assert_eq!(request.encoded_body(RequestStyle::Pywb), "page=2");
///
/// let url = request.append_to("http://example.org/api", RequestStyle::Pywb);
/// assert_eq!(Profile::Pywb.key(url)?, "org,example)/api?__wb_method=post&page=2");
/// # Ok::<(), cdxkit::surt::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Request<'a> {
    method: &'a str,
    content_type: &'a str,
    body: &'a [u8],
}

impl<'a> Request<'a> {
    /// A request. `content_type` is the whole header value, or empty when there is none.
    pub fn new(method: &'a str, content_type: &'a str, body: &'a [u8]) -> Self {
        Self { method, content_type, body }
    }

    /// The body as query arguments, cut to 4,096 characters: an index line's `requestBody`.
    ///
    /// It is empty when the style leaves this body out.
    pub fn encoded_body(&self, style: RequestStyle) -> String {
        let is_post_or_put = |method: &str| method == "POST" || method == "PUT";
        match style {
            RequestStyle::Pywb if is_post_or_put(&self.method.to_ascii_uppercase()) => python::encode(self, style),
            RequestStyle::CdxjIndexer if is_post_or_put(self.method) => python::encode(self, style),
            RequestStyle::Warcio if self.method != "GET" => warcio::encode(self),
            _ => String::new(),
        }
    }

    /// `url` with the method and the body in its query, for any profile to make a key of.
    ///
    /// The URL of a GET request stays as it is.
    pub fn append_to(&self, url: &str, style: RequestStyle) -> String {
        let method = match style {
            RequestStyle::Pywb => self.method.to_ascii_uppercase(),
            _ => self.method.to_owned(),
        };
        if method == "GET" {
            return url.to_owned();
        }
        let body = self.encoded_body(style);
        let body = match style {
            // warcio.js writes the separator even when nothing follows.
            RequestStyle::Warcio => Some(warcio::decode_uri(&body).unwrap_or_default()),
            _ => Some(body).filter(|body| !body.is_empty()),
        };
        append_request(url, &method, body.as_deref())
    }
}

pub(super) fn append_request(url: &str, method: &str, body: Option<&str>) -> String {
    let start = if url.contains('?') { "&" } else { "?" };
    let separator = if body.is_some() { "&" } else { "" };
    let body = body.unwrap_or_default();
    [url, start, METHOD_ARGUMENT, method, separator, body].concat()
}

/// The argument for a body that has no structure.
fn opaque(body: &[u8]) -> String {
    let kept = &body[..body.len().min(MAX_BODY)];
    DATA_ARGUMENT.to_owned() + &base64::engine::general_purpose::STANDARD.encode(kept)
}

/// `name=value&…`, leaving the given marks unescaped.
fn form<N: AsRef<[u8]>, V: AsRef<[u8]>>(fields: &[(N, V)], marks: &[u8]) -> String {
    let mut form = String::new();
    for (name, value) in fields {
        super::escape::form_encode(name.as_ref(), marks, &mut form);
        form.push('=');
        super::escape::form_encode(value.as_ref(), marks, &mut form);
        form.push('&');
    }
    form.pop();
    form
}
