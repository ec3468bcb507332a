//! Runs the library's calls off the runtime, and fetches the byte ranges that they want.

use axum::BoxError;
use cdxkit::source::{DeferredStorage, Source, Storage, Wanted};
use object_store::http::{HttpBuilder, HttpStore};
use object_store::path::Path;
use object_store::{ClientOptions, GetOptions, ObjectStore, ObjectStoreExt, RetryConfig};
use url::Url;

/// URL prefixes, which share one budget. A file is named by the number of its prefix, a `/` and the rest of its URL.
pub struct Remote {
    storage: DeferredStorage,
    stores: Vec<HttpStore>,
}

pub fn is_url(place: &str) -> bool {
    Url::parse(place).is_ok_and(|url| matches!(url.scheme(), "http" | "https"))
}

/// The URL of a file's folder, and the file's name.
pub fn split(url: &str) -> Result<(String, String), BoxError> {
    let url = Url::parse(url)?;
    let name = Path::from_url_path(url.path())?.filename().filter(|_| !url.path().ends_with('/')).map(String::from);
    let mut folder = url.join(".")?;
    folder.set_query(url.query());
    Ok((folder.into(), name.ok_or("a folder cannot be listed over HTTP; name an index in it")?))
}

impl Remote {
    pub fn new(budget: usize) -> Self {
        Self { storage: DeferredStorage::new(budget), stores: Vec::new() }
    }

    /// The files below a URL. No name leads outside it: `..` is refused, and the store escapes all else.
    pub fn mount(&mut self, prefix: &str) -> Result<impl Storage + use<>, BoxError> {
        let mut url = Url::parse(prefix)?;
        url.path_segments_mut().map_err(|()| "the URL has no path")?.pop_if_empty();
        let options = ClientOptions::new().with_allow_http(url.scheme() == "http");
        let retry = RetryConfig { max_retries: 2, ..RetryConfig::default() };
        self.stores.push(HttpBuilder::new().with_url(url).with_client_options(options).with_retry(retry).build()?);
        let (storage, number) = (self.storage.clone(), self.stores.len() - 1);
        Ok(move |name: &str| storage.open(&format!("{number}/{name}")))
    }

    /// Makes a call on a blocking thread, again and again until it wants nothing.
    pub async fn run<S: Send + 'static, T: Send + 'static>(
        &self,
        mut state: S,
        call: fn(&mut S) -> Result<T, cdxkit::Error>,
    ) -> Result<(S, T), BoxError> {
        loop {
            let result;
            (result, state) = tokio::task::spawn_blocking(move || (call(&mut state), state)).await?;
            match result {
                Ok(value) => return Ok((state, value)),
                Err(error) => match error.wanted() {
                    Some(wanted) => self.supply(wanted).await?,
                    None => return Err(error.into()),
                },
            }
        }
    }

    async fn supply(&self, wanted: &Wanted) -> Result<(), BoxError> {
        use object_store::Error::{InvalidPath, NotFound, PermissionDenied};
        let (name, range) = (wanted.name(), wanted.range());
        let (number, rest) = name.split_once('/').ok_or("a name without its prefix")?;
        let (store, path) = (&self.stores[number.parse::<usize>()?], Path::parse(rest));
        if wanted.is_size() {
            let size = match async { store.head(&path?).await }.await {
                Ok(meta) => Some(meta.size),
                Err(NotFound { .. } | InvalidPath { .. }) => None,
                // Object stores answer for a missing file as for a forbidden one, and most sets have no `.loc`.
                Err(PermissionDenied { .. }) if name.ends_with(".loc") => None,
                Err(error) => return Err(error.into()),
            };
            self.storage.supply_size(name, size);
        } else {
            let response = store.get_opts(&path?, GetOptions::new().with_range(Some(range.clone()))).await?;
            let (size, bytes) = (response.meta.size, response.bytes().await?);
            if size != self.storage.open(name)?.size()? || bytes.len() as u64 != range.end - range.start {
                return Err(format!("{rest} has changed, or came cut short").into());
            }
            self.storage.supply(name, range.start, bytes);
        }
        Ok(())
    }
}
