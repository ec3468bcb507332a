//! Keys for requests other than GET, which carry the method and the body in their query.

mod arguments;
mod encode;
mod flatten;
mod json;
mod multipart;
mod python;
mod style;
mod warcio;

pub(super) use arguments::{DATA_ARGUMENT, METHOD_ARGUMENT, append_request};
pub use encode::Request;
pub use style::RequestStyle;
