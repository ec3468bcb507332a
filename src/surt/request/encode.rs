//! A request, and its encoding into a URL in each style.

use super::arguments::append_request;
use super::style::RequestStyle;
use super::{python, warcio};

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
            RequestStyle::Pywb if is_post_or_put(&self.method.to_ascii_uppercase()) => {
                python::encode(self.content_type, self.body, style)
            }
            RequestStyle::CdxjIndexer if is_post_or_put(self.method) => {
                python::encode(self.content_type, self.body, style)
            }
            RequestStyle::Warcio if self.method != "GET" => warcio::encode(self.content_type, self.body),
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
