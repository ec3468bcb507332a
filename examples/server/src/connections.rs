//! Accepts clients, with the bounds that `axum::serve` lacks.

use axum::serve::Listener;
use axum::{BoxError, Router};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use std::sync::Arc;
use std::time::Duration;
use tokio::{net::TcpListener, sync::Semaphore};
use tokio_io_timeout::TimeoutWriter;

/// Serves `most` connections at once. The others wait in the listener's queue, where they cost us nothing.
pub async fn serve(mut listener: TcpListener, router: Router, most: usize, timeout: Duration) -> Result<(), BoxError> {
    let (places, mut http) = (Arc::new(Semaphore::new(most)), http1::Builder::new());
    // This also ends a connection that is idle between requests.
    http.timer(TokioTimer::new()).header_read_timeout(timeout);
    loop {
        let place = places.clone().acquire_owned().await?;
        let (stream, _) = Listener::accept(&mut listener).await;
        let _ = stream.set_nodelay(true);
        // Reads have no timeout of their own, since a client is silent while it waits for a long search.
        let mut stream = TimeoutWriter::new(stream);
        stream.set_timeout(Some(timeout));
        let served = http.serve_connection(TokioIo::new(Box::pin(stream)), TowerToHyperService::new(router.clone()));
        tokio::spawn(async move { drop((served.await, place)) });
    }
}
