//! Serves an index through the CDX server API, and its captures as mementos. See `docs/server.md`.

mod connections;
mod remote;
mod routes;

use cdxkit::IndexBuilder;
use cdxkit::archive::Archives;
use cdxkit::source::Folder;
use clap::Parser;
use remote::Remote;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

/// Serves a web archive on loopback: /cdx?url=URL and /TIMESTAMPid_/URL
#[derive(Parser)]
struct Args {
    /// A sorted index, a ZipNum summary, a WACZ or a folder; or the HTTP(S) URL of one that is no folder
    index: String,
    /// A folder or an HTTP(S) URL prefix with the archives; may be repeated [default: beside the index]
    #[arg(long, value_name = "PLACE")]
    archives: Vec<String>,
    /// With 0, any free port
    #[arg(long, default_value_t = 8080)]
    port: u16,
    /// The most captures in one reply; a reply that is cut ends with a resume key
    #[arg(long, default_value_t = 100_000, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    max_results: u64,
    /// MiB for bytes fetched over HTTP, and as much again for blocks of the index
    #[arg(long, default_value_t = 64, value_name = "MIB")]
    cache: usize,
    /// The most connections at once; further clients wait their turn
    #[arg(long, default_value_t = 256, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    connections: u16,
    /// A client is dropped if it takes so long to send a request, or to read the next 200 KB or so of a reply
    #[arg(long, default_value_t = 30, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
}

fn main() -> ExitCode {
    // Calls beyond these threads wait their turn, so that a burst of requests does not leave its memory behind.
    let threads = 8 * std::thread::available_parallelism().map_or(1, usize::from);
    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().max_blocking_threads(threads).build();
    let Err(error) = runtime.map_err(Into::into).and_then(|it| it.block_on(serve(Args::parse()))) else {
        return ExitCode::SUCCESS;
    };
    eprintln!("error: {error}");
    ExitCode::from(2)
}

async fn serve(args: Args) -> Result<(), axum::BoxError> {
    let cache = args.cache.saturating_mul(1 << 20);
    let (mut remote, builder) = (Remote::new(cache), IndexBuilder::new().cache_size(cache));
    let (builder, beside) = if remote::is_url(&args.index) {
        let (folder, name) = remote::split(&args.index)?;
        (builder.add_stored(name, remote.mount(&folder)?), folder)
    } else {
        let path = Path::new(&args.index);
        let folder = path.parent().filter(|_| !path.is_dir()).unwrap_or(path).join(".");
        (builder.add_path(path), folder.display().to_string())
    };
    let (_, index) = remote.run(builder, |builder| Ok(builder.build()?)).await?;
    // Every reply would be an error that names this file.
    if let Some(error) = index.skipped().first() {
        return Err(error.to_string().into());
    }
    let mut archives = index.packages().iter().cloned().fold(Archives::default(), Archives::with_storage);
    for place in if args.archives.is_empty() { vec![beside] } else { args.archives } {
        archives = match remote::is_url(&place) {
            true => archives.with_storage(remote.mount(&place)?),
            false if Path::new(&place).is_dir() => archives.with_storage(Folder::new(place)),
            false => return Err(format!("{place} is neither a folder nor an HTTP URL").into()),
        };
    }

    let listener = connections::listen(args.port).map_err(|error| format!("port {}: {error}", args.port))?;
    let prefix = format!("http://{}/", listener.local_addr()?);
    println!("{prefix}");
    let app = routes::App { index, archives, remote, prefix, max_results: args.max_results };
    let timeout = Duration::from_secs(args.timeout.into());
    connections::serve(listener, routes::router(Arc::new(app)), args.connections.into(), timeout).await
}
