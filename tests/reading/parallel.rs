//! `par_map` around panics, and when it is dropped.

use std::io::{self, Read};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, mpsc};

use twig_runtime::{Document, Error, Records};

fn numbered(count: usize) -> String {
    format!("<a>{}</a>", (0..count).map(|n| format!("<r>{n:060}</r>")).collect::<String>())
}

fn number(record: Document<'_>) -> usize {
    record.root().text().parse().unwrap()
}

#[track_caller]
fn assert_panics_after(mut results: impl Iterator<Item = Result<usize, Error>>, count: usize) {
    assert!(results.by_ref().take(count).map(Result::unwrap).eq(0..count));
    let cause = panic::catch_unwind(AssertUnwindSafe(|| results.next())).unwrap_err();
    assert_eq!(cause.downcast_ref(), Some(&"on purpose"));
    assert!(results.next().is_none() && results.next().is_none());
}

#[test]
fn the_earlier_results_come_before_a_panic_and_nothing_after() {
    let xml = numbered(20_000);
    for bad in [0, 7, 1000, 12_345, 19_999] {
        let map =
            move |record| Some(number(record)).filter(|&n| n != bad).unwrap_or_else(|| panic!("on purpose"));
        assert_panics_after(Records::new(xml.as_bytes(), "r").par_map(map), bad);
    }
}

#[test]
fn so_they_do_when_the_reader_panics() {
    struct Panics;
    impl Read for Panics {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("on purpose")
        }
    }
    let xml = numbered(10_000);
    let reader = xml.trim_end_matches("</a>").as_bytes().chain(Panics);
    assert_panics_after(Records::new(reader, "r").par_map(number), 10_000);
}

#[test]
fn dropping_cancels_the_queued_work() {
    let xml = numbered(60_000);
    let ((called, calls), (gate, opened)) = (mpsc::channel(), mpsc::channel::<()>());
    let opened = Mutex::new(opened);
    // The first task ends before record 10,000. The later ones wait, until the iterator has been dropped.
    let results = Records::new(xml.as_bytes(), "r").par_map(move |record| {
        if number(record) >= 10_000 {
            called.send(()).unwrap();
            opened.lock().unwrap().recv().unwrap_err();
        }
    });
    assert_eq!(results.take(1000).count(), 1000);
    drop(gate);
    // At most one call for each task. The channel closes with the last task.
    assert!(calls.iter().count() < 20);
}
