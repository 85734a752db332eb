//! An HTTP service that takes an order as XML, or an upload of any number of them, and answers with JSON.
//!
//! ```text
//! cargo run --release --example service [ADDRESS]
//! curl --data-binary @examples/service/order.xml http://127.0.0.1:3000/orders
//! curl -X POST -T orders.xml http://127.0.0.1:3000/uploads
//! ```

#[cfg(test)]
mod tests;
mod upload;

use axum::body::Bytes;
use axum::extract::DefaultBodyLimit;
use axum::extract::rejection::BytesRejection;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::{Json, Router, routing};
use mediatype::{MediaTypeBuf, ReadParams};
use model::{Line, Message, Order};
use serde::Serialize;
use tokio::net::TcpListener;
use twig_runtime::{ConversionError, ParseOptions, twig_model};

const DEFAULT_ADDRESS: &str = "127.0.0.1:3000";
/// Small enough to parse on the runtime's own threads. For large messages use `spawn_blocking`.
const MAX_BODY: usize = 1 << 20;

#[twig_model(schema = "order.xsd", strict)]
mod model {
    use std::borrow::Cow;

    use serde::Serialize;
    use twig_runtime::FromNode;

    #[derive(FromNode)]
    #[twig(at = "/order")]
    pub struct Message<'d> {
        #[twig(".")]
        pub order: Order<'d>,
        #[twig("line")]
        pub lines: Vec<Line<'d>>,
    }

    #[derive(FromNode, Serialize)]
    pub struct Order<'d> {
        #[twig("@id")]
        id: Cow<'d, str>,
        customer: Cow<'d, str>,
    }

    #[derive(FromNode, Serialize)]
    pub struct Line<'d> {
        #[twig("@sku")]
        sku: Cow<'d, str>,
        pub quantity: u16,
        pub cents: u32,
        note: Option<Cow<'d, str>>,
    }
}

#[derive(Serialize)]
struct Receipt<'d> {
    order: Order<'d>,
    lines: Vec<Line<'d>>,
    total_cents: u64,
}

async fn post_order(headers: HeaderMap, body: Result<Bytes, BytesRejection>) -> Result<Response, Refusal> {
    let body = body.map_err(|rejection| Refusal::new(rejection.status(), rejection.body_text()))?;
    let doc = parse_options(&headers)?.parse(&body[..])?;
    let Message { order, lines } = doc.extract_with_errors()?;
    let total_cents = lines.iter().map(|line| u64::from(line.quantity) * u64::from(line.cents)).sum();
    // The fields borrow from the body, so they are written out here.
    Ok(Json(Receipt { order, lines, total_cents }).into_response())
}

/// With the `charset` of the `Content-Type`, which overrides the message's own declaration.
fn parse_options(headers: &HeaderMap) -> Result<ParseOptions, Refusal> {
    let options = ParseOptions::untrusted();
    let Some(value) = headers.get(header::CONTENT_TYPE) else { return Ok(options) };
    // A guess at a header that does not parse could misread the whole message.
    let media_type: MediaTypeBuf = String::from_utf8_lossy(value.as_bytes()).parse().map_err(|error| {
        Refusal::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, format!("the Content-Type is not valid: {error}"))
    })?;
    let Some(charset) = media_type.get_param(mediatype::names::CHARSET) else { return Ok(options) };
    Ok(options.encoding(charset.unquoted_str()))
}

/// The answer to a message that cannot be used, or what is wrong with one order of an upload.
#[derive(Serialize)]
struct Refusal {
    #[serde(skip)]
    status: StatusCode,
    error: String,
    line: Option<u64>,
    column: Option<u64>,
    /// All that keeps a well-formed message from being an order. `error` is the first of them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    faults: Vec<Fault>,
}

#[derive(Serialize)]
struct Fault {
    error: String,
    path: String,
    line: u64,
    column: u64,
}

impl Refusal {
    fn new(status: StatusCode, error: impl ToString) -> Self {
        Refusal { status, error: error.to_string(), line: None, column: None, faults: Vec::new() }
    }

    /// Line 0 means that the error has no place in the text.
    fn at(self, line: u64, column: u64) -> Self {
        if line == 0 { self } else { Refusal { line: Some(line), column: Some(column), ..self } }
    }
}

impl From<twig_runtime::Error> for Refusal {
    fn from(error: twig_runtime::Error) -> Self {
        let message =
            error.conversion().map_or_else(|| error.to_string(), |fault| fault.for_sender().to_string());
        Refusal::new(StatusCode::BAD_REQUEST, message).at(error.line(), error.column())
    }
}

impl From<Vec<ConversionError>> for Refusal {
    fn from(errors: Vec<ConversionError>) -> Self {
        let fault = |error: &ConversionError| Fault {
            error: error.for_sender().to_string(),
            path: error.xml_path().to_owned(),
            line: error.line(),
            column: error.column(),
        };
        let faults: Vec<_> = errors.iter().map(fault).collect();
        let first = Refusal::new(StatusCode::UNPROCESSABLE_ENTITY, &faults[0].error)
            .at(faults[0].line, faults[0].column);
        Refusal { faults, ..first }
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.status, Json(self)).into_response()
    }
}

fn app() -> Router {
    Router::new()
        .route("/orders", routing::post(post_order).layer(DefaultBodyLimit::max(MAX_BODY)))
        .route("/uploads", routing::post(upload::post))
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let address = std::env::args().nth(1).unwrap_or_else(|| DEFAULT_ADDRESS.to_owned());
    let listener =
        TcpListener::bind(&address).await.map_err(|error| format!("cannot listen on {address}: {error}"))?;
    println!("listening on http://{}/orders", listener.local_addr()?);
    Ok(axum::serve(listener, app()).await?)
}
