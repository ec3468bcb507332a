//! One sorted index, plain or ZipNum, as blocks of lines that can be found and walked.

mod block;
mod cache;
mod coverage;
mod odd_keys;
mod opening;
mod plain;
mod recent;
mod sample;
mod settings;
mod sorted_file;
mod stored_url;
mod zipnum;

pub(super) use block::LineBlock;
pub(super) use cache::Cache;
pub(super) use plain::PAGE;
pub(super) use recent::RecentBlocks;
pub(super) use settings::Settings;
pub(super) use sorted_file::SortedFile;
pub(super) use stored_url::stored_url;
