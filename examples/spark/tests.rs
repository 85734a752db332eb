use super::{RECORD, Records, write_rows};

fn rows(namespace: &str, price: &str) -> Result<String, String> {
    let item = format!("<item sku='S'><quantity>1</quantity><price>{price}</price></item>");
    let order = format!("<order id='1'><customer>C</customer><country>CZ</country>{item}</order>");
    let (xml, mut output) = (format!("<orders xmlns='{namespace}'>\n{order}</orders>"), Vec::new());
    write_rows(Records::new(xml.as_bytes(), RECORD), &mut output).map_err(|error| error.to_string())?;
    Ok(String::from_utf8(output).unwrap())
}

#[test]
fn a_price_that_json_cannot_hold_is_an_error() {
    assert!(rows("urn:example:shop", "2.5").unwrap().contains("\"price\":2.5"));
    for price in ["NaN", "INF", "-INF", "1e999"] {
        let error = rows("urn:example:shop", price).unwrap_err();
        assert!(error.contains("line 2") && error.contains("not a finite number"), "{error}");
    }
}

#[test]
fn an_order_in_another_namespace_is_an_error() {
    for (namespace, words) in [("urn:other", "the namespace `urn:other`"), ("", "no namespace")] {
        let error = rows(namespace, "1").unwrap_err();
        assert!(error.starts_with("line 2, column 1") && error.ends_with(words), "{error}");
    }
}
