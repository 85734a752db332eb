use super::dtd::SITE;
use super::load;
use super::xsd::{root, schema};

#[test]
fn a_relative_query_is_checked_from_its_context() {
    let schema = load(&[("site.dtd", SITE)]);
    schema.is_silent_on(&[
        "price",
        "/site/person ! profile/age",
        "//person ! /site/item",
        "//item | //person ! price",
    ]);
    schema.refuses(&[
        ("/site/person ! price", "`person` has no child `price`"),
        ("//person ! .//price", "no descendant `price`"),
        ("//person ! count(price) + 1", "`person` has no child `price`"),
        ("/site/person/name ! ../price", "`person` has no child `price`"),
        ("/site/person/name ! following-sibling::price", "on the `following-sibling` axis"),
        ("/site/persn ! name", "did you mean `person`?"),
    ]);
}

#[test]
fn a_wildcard_elsewhere_does_not_weaken_it() {
    let entry = "<element name='entry'><complexType><all><element name='sum' type='int'/></all></complexType></element>";
    let schema = schema(&root(&format!("<all>{entry}<element name='extra'/></all>")));
    schema.accepts(&["other", "/t:r/extra ! sun/x", "/t:r/entry ! ../extra/x"]);
    schema.refuses(&[
        ("/t:r/entry ! sun", "did you mean `sum`?"),
        ("/t:r/entry/sum ! ../../extr", "did you mean `extra`?"),
    ]);
    // A valid document can have an `entry` of any content inside `extra`.
    schema.doubts(&[("//entry ! other", "`entry` has no child `other`")]);
}
