//! One view over all dialects: the borrowed [`Record`], the owned [`Capture`] and their [`Format`].

mod capture;
mod capture_serde;
mod common;
mod dialects;
mod exact_json;
pub(crate) mod extras;
mod format;
mod openwayback_names;
mod view;

pub use capture::Capture;
pub use format::{Format, UnknownFormat};
pub use view::Record;
