//! Accepts clients, with the bounds that `axum::serve` lacks.

use axum::http::HeaderValue;
use axum::middleware::map_response;
use axum::response::Response;
use axum::serve::Listener;
use axum::{BoxError, Router};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use std::sync::Arc;
use std::time::Duration;
use tokio::net::{TcpListener, TcpSocket};
use tokio::sync::Semaphore;
use tokio_io_timeout::TimeoutWriter;

pub fn listen(port: u16) -> std::io::Result<TcpListener> {
    let socket = TcpSocket::new_v4()?;
    socket.set_reuseaddr(cfg!(unix))?;
    // A write waits until much of this buffer is free. If it grew to megabytes, a slow reader would look stalled.
    socket.set_send_buffer_size(128 << 10)?;
    socket.bind(([127, 0, 0, 1], port).into())?;
    socket.listen(1024)
}

/// Serves `most` connections at once. The others wait in the listener's queue, where they cost us nothing.
pub async fn serve(mut listener: TcpListener, router: Router, most: usize, timeout: Duration) -> Result<(), BoxError> {
    let (places, mut http) = (Arc::new(Semaphore::new(most)), http1::Builder::new());
    // This also ends a connection that is idle between requests.
    http.timer(TokioTimer::new()).header_read_timeout(timeout);
    // While all places are taken, each reply gives one up. Otherwise clients that keep asking would keep them for ever.
    let free = places.clone();
    let router = router.layer(map_response(move |mut response: Response| {
        if free.available_permits() == 0 {
            response.headers_mut().insert("connection", HeaderValue::from_static("close"));
        }
        std::future::ready(response)
    }));
    loop {
        let (stream, _) = Listener::accept(&mut listener).await;
        let place = places.clone().acquire_owned().await?;
        let _ = stream.set_nodelay(true);
        // Reads have no timeout of their own, since a client is silent while it waits for a long search.
        let mut stream = TimeoutWriter::new(stream);
        stream.set_timeout(Some(timeout));
        let served = http.serve_connection(TokioIo::new(Box::pin(stream)), TowerToHyperService::new(router.clone()));
        tokio::spawn(async move { drop((served.await, place)) });
    }
}
