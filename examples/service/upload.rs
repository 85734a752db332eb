//! An upload of any size. The body is read only as fast as its orders are handled, so a fast sender waits.

use std::io;

use axum::Json;
use axum::body::Body;
use axum::http::HeaderMap;
use futures_util::TryStreamExt;
use model::Order;
use serde::Serialize;
use tokio_util::io::StreamReader;
use twig_runtime::{RecordOptions, twig_model};

use super::{MAX_BODY, Refusal, parse_options};

/// How many of the bad orders the answer describes.
const SHOWN: usize = 10;

#[twig_model(schema = "order.xsd", strict)]
mod model {
    use twig_runtime::FromNode;

    #[derive(FromNode)]
    pub struct Order {
        #[twig("line")]
        pub lines: Vec<Line>,
    }

    #[derive(FromNode)]
    pub struct Line {
        pub quantity: u16,
        pub cents: u32,
    }
}

#[derive(Default, Serialize)]
pub struct Summary {
    orders: u64,
    total_cents: u128,
    skipped: u64,
    errors: Vec<Refusal>,
}

pub async fn post(headers: HeaderMap, body: Body) -> Result<Json<Summary>, Refusal> {
    let limits = parse_options(&headers)?.max_size(MAX_BODY);
    let options = RecordOptions::new().select("order").resume(true).parse_options(limits);
    let reader = StreamReader::new(body.into_data_stream().map_err(io::Error::other));
    let (mut orders, mut summary) = (options.read_async(reader).extract::<Order>(), Summary::default());
    while let Some(order) = orders.next().await {
        match order {
            // This is where an order would be stored. While that is awaited, nothing more is read.
            Ok(Order { lines }) => {
                summary.orders += 1;
                summary.total_cents +=
                    lines.iter().map(|line| u128::from(line.quantity) * u128::from(line.cents)).sum::<u128>();
            }
            Err(error) if error.is_recoverable() => {
                summary.skipped += 1;
                summary.errors.extend((summary.errors.len() < SHOWN).then(|| error.into()));
            }
            Err(error) => return Err(error.into()),
        }
    }
    Ok(Json(summary))
}
