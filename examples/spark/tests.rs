use super::{RECORD, RecordOptions, run, write_rows};

fn rows(namespace: &str, prices: &[&str], skipped: &mut Option<u64>) -> Result<String, String> {
    let order = |price| {
        let item = format!("<item sku='S'><quantity>1</quantity><price>{price}</price></item>");
        format!("\n<order id='1'><customer>C</customer><country>CZ</country>{item}</order>")
    };
    let xml =
        format!("<orders xmlns='{namespace}'>{}</orders>", prices.iter().map(order).collect::<String>());
    let (options, mut output) = (RecordOptions::new().select(RECORD).resume(skipped.is_some()), Vec::new());
    write_rows(options.read(xml.as_bytes()), &mut output, skipped).map_err(|error| error.to_string())?;
    Ok(String::from_utf8(output).unwrap())
}

#[test]
fn a_price_that_json_cannot_hold_is_an_error() {
    assert!(rows("urn:example:shop", &["2.5"], &mut None).unwrap().contains("\"price\":2.5"));
    for price in ["NaN", "INF", "-INF", "1e999"] {
        let error = rows("urn:example:shop", &[price], &mut None).unwrap_err();
        assert!(error.contains("line 2") && error.contains("not a finite number"), "{error}");
    }
}

#[test]
fn an_order_in_another_namespace_is_an_error() {
    for (namespace, words) in [("urn:other", "urn:other"), ("", "no namespace")] {
        let error = rows(namespace, &["1"], &mut None).unwrap_err();
        assert!(error.starts_with("line 2, column 1") && error.contains(words), "{error}");
    }
}

#[test]
fn bad_records_can_be_skipped_and_counted() {
    let mut skipped = Some(0);
    let rows = rows("urn:example:shop", &["1", "NaN", "&", "2"], &mut skipped).unwrap();
    assert_eq!((rows.lines().count(), skipped), (2, Some(2)));
}

#[test]
fn a_url_is_named_as_one() {
    assert!(run(&["files", "hdfs://data/a.xml"]).unwrap_err().to_string().contains("URL scheme `hdfs`"));
}
