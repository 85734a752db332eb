//! The limits of a stream, which do not depend on how reads cut it.

use std::io::Cursor;

use twig_runtime::ParseOptions;

use crate::{assert_limit, stream};

const SIZES: [usize; 3] = [10, 777, usize::MAX];

fn with_entity(len: usize, content: &str) -> Vec<u8> {
    format!("<!DOCTYPE a [<!ENTITY e '{}'>]><a>{content}</a>", "x".repeat(len)).into()
}

#[test]
fn a_short_stream_cannot_use_a_large_entity_in_each_record() {
    let level = |n: usize| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10));
    let subset = format!("<!ENTITY e0 '{}'>{}", "x".repeat(500), (1..=4).map(level).collect::<String>());
    let xml = format!("<!DOCTYPE a [{subset}]><a>{}</a>", "<r>&e4;</r>".repeat(20));
    let (records, error) = stream(&ParseOptions::new(), xml.as_bytes(), &[10]);
    assert_eq!(records.len(), 1);
    assert_limit(&error.unwrap(), "max_expansion");
}

#[test]
fn a_budget_that_drains_over_many_tasks_ends_at_one_record() {
    // Each record brings 1,000 and costs 1,016.
    let xml = with_entity(1000, &format!("<r>&e;{}</r>", " ".repeat(90)).repeat(3000));
    let (records, error) = stream(&ParseOptions::new().max_expansion(40_000), &xml, &SIZES);
    assert_eq!(records.len(), 1 + (40_000 - 1016) / 16);
    assert_limit(&error.unwrap(), "max_expansion");
}

#[test]
fn a_long_file_can_use_entities_throughout_but_saves_up_nothing() {
    let options = ParseOptions::new().max_expansion(1000);
    let xml = with_entity(2, &"<r>M&e;ller</r>".repeat(5000));
    assert!(matches!(stream(&options, &xml, &SIZES), (records, None) if records.len() == 5000));
    let ranges = options.plan_ranges(&xml[..], "r", 5000).unwrap();
    let records = ranges.iter().flat_map(|range| options.records_in(Cursor::new(&xml), range).unwrap());
    assert_eq!(records.map(Result::unwrap).count(), 5000);

    let xml = with_entity(600, &format!("{}<r>&e;</r><r>&e;</r>", " ".repeat(100_000)));
    assert!(matches!(stream(&options, &xml, &SIZES), (records, Some(_)) if records.len() == 1));
}

#[test]
fn the_expansion_of_ancestors_is_charged_once_and_bounded() {
    let options = ParseOptions::new().max_expansion(1000);
    let xml = with_entity(900, &format!("<g v='&e;'>{}</g>", "<r/>".repeat(100)));
    assert!(matches!(stream(&options, &xml, &SIZES), (records, None) if records.len() == 100));

    let xml = with_entity(900, &format!("<g v='&e;'>{}", " ".repeat(100)).repeat(20));
    assert_limit(&stream(&options.max_context(10_000), &xml, &SIZES).1.unwrap(), "max_context");
}

#[test]
fn the_context_is_bounded_exactly() {
    let xml = format!("<!DOCTYPE a []><a><r/><g><e/><e v='{}'/><e/></g></a>", "x".repeat(70));
    let read = |limit| stream(&ParseOptions::new().max_context(limit), xml.as_bytes(), &[1, 7]);
    assert!(read(100).1.is_none());
    let (records, error) = read(99);
    assert_eq!((records.len(), error.as_ref().unwrap().column()), (1, 30));
    assert_limit(&error.unwrap(), "max_context");
}

#[test]
fn copies_of_ancestors_are_bounded_above_real_files() {
    let root = |count| (0..count).map(|n| format!(" xmlns:p{n}='http://example.org/taxonomy/2020/{n}'"));
    let file =
        |count, record: &str| format!("<a{}>{}</a>", root(count).collect::<String>(), record.repeat(5000));
    let options = ParseOptions::new();
    assert!(stream(&options, file(200, "<r contextRef='c1'>1000</r>").as_bytes(), &[]).1.is_none());

    let xml = file(200, "<r/>");
    assert_limit(&stream(&options, xml.as_bytes(), &SIZES).1.unwrap(), "max_context");
    assert!(stream(&options.max_context(128 << 20), xml.as_bytes(), &[]).1.is_none());
}
