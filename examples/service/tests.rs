use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr, TcpStream};
use std::time::Duration;

use serde_json::{Value, json};
use tokio::runtime::Runtime;

use super::{DEFAULT_ADDRESS, MAX_BODY, TcpListener, app};

const ORDER: &str = include_str!("order.xml");

/// The service on a free loopback port, until it is dropped.
struct Service {
    address: SocketAddr,
    _runtime: Runtime,
}

impl Service {
    fn start() -> Self {
        let runtime = Runtime::new().unwrap();
        let listener = runtime.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
        let address = listener.local_addr().unwrap();
        runtime.spawn(axum::serve(listener, app()).into_future());
        Service { address, _runtime: runtime }
    }

    fn post(&self, body: &str) -> (u16, Value) {
        self.post_as("application/xml", body.as_bytes())
    }

    fn post_as(&self, content_type: &str, body: &[u8]) -> (u16, Value) {
        let mut stream = self.request("/orders", content_type, body.len());
        stream.write_all(body).unwrap();
        answer(stream)
    }

    /// A request whose body is still to be written.
    fn request(&self, path: &str, content_type: &str, len: usize) -> TcpStream {
        let mut stream = TcpStream::connect(self.address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(300))).unwrap();
        let headers = format!("Content-Type: {content_type}\r\nContent-Length: {len}");
        write!(stream, "POST {path} HTTP/1.1\r\nHost: test\r\nConnection: close\r\n{headers}\r\n\r\n")
            .unwrap();
        stream
    }

    fn upload(&self, body: &str) -> (u16, Value) {
        let mut stream = self.request("/uploads", "application/xml", body.len());
        stream.write_all(body.as_bytes()).unwrap();
        answer(stream)
    }
}

fn answer(mut stream: TcpStream) -> (u16, Value) {
    let mut response = String::new();
    stream.read_to_string(&mut response).unwrap();
    let (head, body) = response.split_once("\r\n\r\n").unwrap();
    (head.split(' ').nth(1).unwrap().parse().unwrap(), serde_json::from_str(body).unwrap())
}

#[test]
fn an_order_is_answered_with_json() {
    let receipt = json!({
        "order": { "id": "A-17", "customer": "Nuts & Bolts" },
        "lines": [
            { "sku": "M8", "quantity": 200, "cents": 12, "note": null },
            { "sku": "KEY", "quantity": 1, "cents": 950, "note": "13 mm" },
        ],
        "total_cents": 3350,
    });
    assert_eq!(Service::start().post(ORDER), (200, receipt));
}

#[test]
fn a_bad_message_is_answered_with_all_its_faults() {
    let body = "<order><line sku='a'><quantity>many</quantity></line></order>";
    let (status, answer) = Service::start().post(body);
    let paths: Vec<_> = answer["faults"].as_array().unwrap().iter().map(|fault| &fault["path"]).collect();
    assert_eq!(
        (status, json!(paths)),
        (422, json!(["/order", "/order", "/order/line", "/order/line/quantity"]))
    );
    assert_eq!(answer["error"], "line 1, column 1: /order: attribute `id` is missing");
}

#[test]
fn bad_messages_are_refused_and_the_service_goes_on() {
    let service = Service::start();
    let cases = [
        (ORDER.replace("</customer>", "</client>"), 400, json!([2, 29])),
        (ORDER.replace("200", "many"), 422, json!([3, 18])),
        ("<invoice/>".to_owned(), 422, json!([1, 1])),
        (" ".repeat(MAX_BODY + 1), 413, json!([null, null])),
    ];
    for (body, expected, place) in cases {
        let (status, answer) = service.post(&body);
        assert_eq!((status, json!([answer["line"], answer["column"]])), (expected, place), "{answer}");
        assert_eq!(service.post(ORDER).0, 200);
    }
    assert_eq!(service.post("").0, 400);
    assert_eq!(service.post(&(ORDER.to_owned() + &" ".repeat(MAX_BODY - ORDER.len()))).0, 200);
}

#[test]
fn the_charset_of_the_request_is_used() {
    let body = b"<order id='1'><customer>Caf\xe9</customer></order>";
    let (_, answer) = Service::start().post_as("application/xml; charset=\"ISO-8859-1\"", body);
    assert_eq!(answer["order"]["customer"], "Café");
}

#[test]
fn a_charset_inside_another_parameter_is_not_used() {
    let (service, body) = (Service::start(), "<order id='1'><customer>Café</customer></order>".as_bytes());
    let (_, answer) = service.post_as("text/xml; action=\"urn:a;charset=latin1\"; charset=utf-8", body);
    assert_eq!(answer["order"]["customer"], "Café");
    assert_eq!(service.post_as("text/xml; action=\"urn:a; charset=latin1", body).0, 415);
    for valid in ["text/xml; charset=utf-8; action=\"\"", "text/xml ; charset=\"utf-8\" ;a=b"] {
        assert_eq!(service.post_as(valid, body).1["order"]["customer"], "Café", "{valid}");
    }
}

#[test]
fn depth_and_expansion_are_limited() {
    let service = Service::start();
    let entity = format!("<!DOCTYPE a [<!ENTITY e '{}'>]><a>{}</a>", "x".repeat(1000), "&e;".repeat(100));
    for (body, option) in [("<a>".repeat(300), "max_depth"), (entity, "max_expansion")] {
        let (status, answer) = service.post(&body);
        assert!(status == 400 && answer["error"].as_str().unwrap().contains(option), "{answer}");
    }
}

#[test]
fn the_default_address_is_loopback() {
    assert!(DEFAULT_ADDRESS.parse::<SocketAddr>().unwrap().ip().is_loopback());
}

#[test]
fn an_upload_skips_bad_orders_and_counts_them() {
    let orders = [ORDER, &ORDER.replace("&amp;", "&"), &ORDER.replace("200", "many"), ORDER].concat();
    let (status, answer) = Service::start().upload(&format!("<orders>{orders}</orders>"));
    let numbers =
        json!([answer["orders"], answer["total_cents"], answer["skipped"], answer["errors"][1]["line"]]);
    assert_eq!((status, numbers), (200, json!([2, 6700, 2, 13])), "{answer}");
}

/// The most that this process has held, where Linux tells it.
fn peak_kib() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse().ok())
}

#[test]
fn two_hundred_megabytes_take_flat_memory() {
    // Long notes, so that an unoptimised build gets through in seconds.
    let order = ORDER.replace("13 mm", &"13 mm ".repeat(2000));
    let (service, count) = (Service::start(), 200_000_000_usize.div_ceil(order.len()));
    let mut stream = service.request("/uploads", "text/xml", "<all></all>".len() + count * order.len());
    stream.write_all(b"<all>").unwrap();
    let mut early = None;
    for sent in 0..count {
        stream.write_all(order.as_bytes()).unwrap();
        early = if sent == count / 10 { peak_kib() } else { early };
    }
    stream.write_all(b"</all>").unwrap();
    let (status, answer) = answer(stream);
    assert_eq!(
        (status, &answer["orders"], &answer["total_cents"]),
        (200, &json!(count), &json!(3350 * count))
    );
    println!("peak: {early:?} KiB after a tenth, {:?} KiB at the end", peak_kib());
    // The other tests run in this process too.
    assert!(peak_kib() <= early.map(|early| early + (16 << 10)));
}

#[test]
fn a_connection_that_drops_halfway_is_no_success() {
    let (service, half) = (Service::start(), format!("<orders>{}", ORDER.repeat(1000)));
    let mut stream = service.request("/uploads", "text/xml", 2 * half.len());
    stream.write_all(half.as_bytes()).unwrap();
    stream.shutdown(Shutdown::Write).unwrap();
    let (status, answer) = answer(stream);
    assert!(status == 400 && answer["orders"].is_null(), "{answer}");

    service.request("/uploads", "text/xml", 2 * half.len()).write_all(half.as_bytes()).unwrap();
    assert_eq!(service.upload(&(half + "</orders>")).1["orders"], 1000);
}
