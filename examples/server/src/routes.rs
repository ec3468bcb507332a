//! From HTTP requests to the library's replies and mementos.

use crate::remote::Remote;
use axum::body::Body;
use axum::extract::{Request as HttpRequest, State};
use axum::http::{Method, Version};
use axum::response::Response;
use axum::{BoxError, Router, routing::get};
use cdxkit::api::{Memento, Reply, Request};
use cdxkit::{Index, archive::Archives};
use futures_util::{StreamExt, TryStreamExt, stream};
use std::sync::Arc;

const USAGE: &str = "ask for /cdx?url=URL, /cdx/search/cdx?url=URL, /timemap/link/URL or /TIMESTAMPid_/URL";
/// How the query for a TimeMap begins. The link to the rest of one that is cut repeats it, under the same path.
const TIMEMAP: &str = "matchType=exact&output=link&url=";

pub struct App {
    pub index: Index,
    pub archives: Archives,
    pub remote: Remote,
    pub prefix: String,
    pub max_results: u64,
}

pub fn router(app: Arc<App>) -> Router {
    Router::new().fallback(get(answer).with_state(app))
}

async fn answer(State(app): State<Arc<App>>, request: HttpRequest) -> Response {
    let (request, _) = request.into_parts();
    let (target, query) =
        (request.uri.path_and_query().map_or("", |it| it.as_str()), request.uri.query().unwrap_or(""));
    let result = match (request.uri.path(), target.strip_prefix("/timemap/link/")) {
        ("/cdx", _) => reply(app, query.into(), Request::parse, request.version).await,
        ("/cdx/search/cdx", _) => reply(app, query.into(), Request::parse_wayback, request.version).await,
        (_, Some(_)) if query.starts_with(TIMEMAP) => reply(app, query.into(), Request::parse, request.version).await,
        (_, Some(url)) => {
            let url: String = url::form_urlencoded::byte_serialize(url.as_bytes()).collect();
            reply(app, format!("{TIMEMAP}{url}"), Request::parse, request.version).await
        }
        _ => {
            // Nothing here has a validator, so the condition of an `If-Range` never holds.
            let range = request.headers.get("range").filter(|_| !request.headers.contains_key("if-range"));
            let range = range.filter(|_| request.method == Method::GET).and_then(|it| it.to_str().ok());
            memento(app, target.strip_prefix('/').unwrap_or(target), range).await
        }
    };
    result.unwrap_or_else(|error| match error.downcast_ref() {
        Some(cdxkit::Error::Api(error)) => refusal(error.status(), error),
        Some(_) => refusal(500, &error),
        None => refusal(503, &error),
    })
}

fn refusal(status: u16, cause: &dyn std::fmt::Display) -> Response {
    if status >= 500 {
        eprintln!("error: {}", cause.to_string().escape_debug());
    }
    let body = Body::from(format!("{}\n", serde_json::json!({ "message": cause.to_string() })));
    own_head("application/json").status(status).body(body).expect("the head is valid")
}

fn own_head(content_type: &str) -> axum::http::response::Builder {
    Response::builder().header("content-type", content_type).header("x-content-type-options", "nosniff")
}

type Parse = fn(&str) -> Result<Request, cdxkit::api::Error>;

async fn reply(app: Arc<App>, query: String, parse: Parse, version: Version) -> Result<Response, BoxError> {
    // A filter may take long to compile.
    let (_, request) = app.remote.run((query, parse), |(query, parse)| Ok(parse(query)?)).await?;
    let mut reply = Reply::new(&app.index, request.cap(app.max_results).memento_prefix(&app.prefix));
    let mut first = Vec::new();
    // The status waits for the first bytes, so that an early failure can still set it.
    while first.is_empty() && !reply.is_finished() {
        (reply, first) = app.remote.run(reply, |reply| Ok(reply.next().transpose()?.unwrap_or_default())).await?;
    }
    let head = own_head(reply.content_type()).header("x-max-results", app.max_results);
    if reply.is_finished() {
        return Ok(head.body(first.into())?);
    }
    // In HTTP/1.0 an aborted connection looks like the end of the body, so the body itself has to tell.
    let rest = chunks(app, reply).map(move |chunk| match chunk {
        Err(_) if version == Version::HTTP_10 => Ok(b"\nerror: the reply is incomplete\n".to_vec()),
        chunk => chunk,
    });
    Ok(head.body(Body::from_stream(stream::iter([Ok(first)]).chain(rest)))?)
}

async fn memento(app: Arc<App>, path: &str, range: Option<&str>) -> Result<Response, BoxError> {
    let Some(memento) = Memento::new(&app.archives, &app.index, &app.prefix, path) else {
        return Ok(refusal(404, &USAGE));
    };
    let memento = range.into_iter().fold(memento, Memento::range);
    let (memento, Some(head)) = app.remote.run(memento, |memento| Ok(memento.head()?)).await? else {
        return Ok(refusal(404, &"no captures found"));
    };
    let response = head.fields().fold(Response::builder(), |response, (name, value)| response.header(name, value));
    Ok(response.status(head.status()).body(Body::from_stream(chunks(app, memento)))?)
}

/// The chunks of a body, each made when the client has taken the earlier ones. An error aborts the connection.
fn chunks<E: Into<cdxkit::Error>>(
    app: Arc<App>,
    body: impl Iterator<Item = Result<Vec<u8>, E>> + Send + 'static,
) -> impl futures_util::Stream<Item = Result<Vec<u8>, BoxError>> {
    let chunks = stream::try_unfold((app, body), async |(app, body)| {
        let (body, chunk) = app.remote.run(body, |body| body.next().transpose().map_err(Into::into)).await?;
        Ok(chunk.map(|chunk| (chunk, (app, body))))
    });
    chunks.inspect_err(|error: &BoxError| eprintln!("error: reply aborted: {}", error.to_string().escape_debug()))
}
