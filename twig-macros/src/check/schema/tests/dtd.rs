use super::{FileKind, broken, load};

pub const SITE: &str = "
    <!ELEMENT site (person*, (item | note)+)>
    <!ELEMENT person (name, emailaddress?, profile?)>
    <!ATTLIST person id ID #REQUIRED xml:lang NMTOKEN 'en'>
    <!ELEMENT profile (age?, flag)>
    <!ATTLIST profile level (1 | 2) '1' refs IDREFS #IMPLIED>
    <!ELEMENT item (name, price)>
    <!ELEMENT note (#PCDATA | bold)*>
    <!ELEMENT bold (#PCDATA | bold)*>
    <!ELEMENT name (#PCDATA)> <!ELEMENT emailaddress (#PCDATA)>
    <!ELEMENT age (#PCDATA)> <!ELEMENT price (#PCDATA)> <!ELEMENT flag EMPTY>";

#[test]
fn steps_that_a_valid_document_can_match_pass() {
    load(&[("site.dtd", SITE)]).accepts(&[
        "/site/person[@id][@xml:lang]/profile/age/text()",
        "/person/name",
        "age",
        "@level",
        "site/person",
        "//person/text()",
        "//person//@id",
        "//person/descendant-or-self::person",
        "//*[price]/name",
        "//*[not(price)]/profile",
        "//*[price or profile]/emailaddress",
        "//(person | item)/price",
        "//bold/bold//bold",
        "(//person/profile | //item)[1]/age",
        "for $p in //person, $i in //item where $p/name = $i/name return ($p/@id, $i/price)",
    ]);
}

#[test]
fn other_steps_are_refused_with_what_can_stand_there() {
    load(&[("site.dtd", SITE)]).refuses(&[
        ("//person/emial", "`person` has no child `emial`; did you mean `emailaddress`?"),
        ("//person/age", "`age` is not a child of `person`, but `profile/age` is"),
        ("//person/@level", "`@level` is not an attribute of `person`, but `profile/@level` is"),
        ("//person/id", "did you mean `@id`?"),
        ("//person/@name", "`person` has no attribute `@name`; did you mean `name`?"),
        ("//person//price", "`person` has no descendant `price`"),
        ("//person/price", "`emailaddress`, `name`, `profile`; `price` belongs in `item`"),
        ("//persn", "the schema has no element `persn`; did you mean `person`?"),
        ("persn", "the schema has no element `persn`"),
        ("/sight", "the schema has no root element `sight`"),
        ("//t:person", "`person` is in no namespace, not in `urn:t`"),
        ("//flag/text()", "`flag` has no text"),
        ("//flag/*", "`flag` has no child `*`"),
        ("//person[self::item or name]", "`person` is never `item`"),
        ("//*[price]/profile", "`item` has no child `profile`"),
        ("//*[self::item]/profile", "`item` has no child `profile`"),
        ("//*[price and profile]", "can have all of this"),
    ]);
}

#[test]
fn steps_are_checked_wherever_they_stand() {
    let queries = [
        "//person[name or nam]",
        "//person[not(nam)]",
        "//person[count(nam) = 0]",
        "//person[contains(name, nam)]",
        "//person/(name | nam)",
        "//person/name | //person/nam",
        "for $p in //person let $n := $p/nam return ($p, $n)",
        "for $p in //person, $i in //item where $i/name = $p/nam return $p",
    ];
    load(&[("site.dtd", SITE)]).refuses(&queries.map(|query| (query, "`person` has no child `nam`")));
}

#[test]
fn names_nest_only_where_the_models_allow() {
    let schema = load(&[("site.dtd", SITE)]);
    assert_eq!(
        ["bold", "*", "person", "@id", "text()"].map(|step| schema.nests(step)),
        [true, true, false, false, false]
    );
}

#[test]
fn parameter_entities_and_conditional_sections_are_followed() {
    let main = r#"<?xml version="1.0" encoding="UTF-8"?>
        <!-- <!ELEMENT commented EMPTY> %nothing; -->
        <!ENTITY % draft "IGNORE"> <!ENTITY % draft "INCLUDE">
        <!ENTITY % pre "sub"> <!ENTITY % name "%pre;title">
        <!ENTITY % inline "%name; | em"> <!ENTITY % late "&#37;inline;">
        <!ENTITY % common 'id ID #IMPLIED mark CDATA "a > b, 100%"'>
        <!NOTATION gif PUBLIC "gif"> <!ENTITY logo SYSTEM "logo.gif" NDATA gif>
        <![%draft;[ <!ELEMENT todo EMPTY> <![INCLUDE[ <!ELEMENT inner EMPTY> ]]> ]]>
        <![ INCLUDE [ <!ELEMENT doc (%late;)*> <!ATTLIST doc %common; type NOTATION (gif) #IMPLIED> ]]>
        <!ENTITY % module PUBLIC "-//T//M" "my%20parts/module.mod"> %module;"#;
    let module = "<?xml encoding='UTF-8'?><!ELEMENT %name; ANY><!ENTITY % em SYSTEM 'em.ent'>%em;";
    let schema = load(&[
        ("main.dtd", main),
        ("my parts/module.mod", module),
        ("my parts/em.ent", "<!ELEMENT em EMPTY>"),
    ]);
    assert_eq!(schema.files().len(), 3);
    schema.accepts(&["/doc[@id][@mark][@type]/em", "/doc/subtitle/doc", "//subtitle/text()"]);
    schema.refuses(&["//todo", "//inner", "//commented", "//subtitle/todo"].map(|query| (query, "has no")));
}

#[test]
fn namespaces_follow_the_declared_xmlns_attributes() {
    let schema = load(&[(
        "feed.dtd",
        "<!ELEMENT feed (entry | u:meta | free)*> <!ELEMENT entry EMPTY> <!ELEMENT u:meta EMPTY>
         <!ATTLIST feed xmlns CDATA #FIXED 'urn:t' xmlns:u CDATA #FIXED 'urn:u'>
         <!ATTLIST entry u:rank CDATA #IMPLIED id CDATA #IMPLIED>
         <!ELEMENT free (entry)> <!ATTLIST free xmlns CDATA 'urn:t'>",
    )]);
    schema.accepts(&["/t:feed/t:entry[@u:rank][@id]", "/t:feed/u:meta", "/t:feed/u:free/u:entry", "/entry"]);
    schema.doubts(&[("/feed/entry", "read without its DTD: `feed` is in namespace `urn:t`")]);
    schema.refuses(&[
        ("/t:feed/entry", "did you mean `t:entry`?"),
        ("//t:meta", "did you mean `u:meta`?"),
        ("//t:entry/@rank", "did you mean `@u:rank`?"),
        ("//t:entry/@t:id", "`@id` is in no namespace"),
        ("/t:feed/@xmlns", "has no attribute"),
    ]);
}

#[test]
fn a_broken_dtd_is_reported_with_its_line() {
    let cases = [
        ("<!ELEMENT a (b,\r\n c d)>", "expected `,`, `|` or `)`, found `d)>`"),
        ("\n<!ELEMENT a (b", "found the end of the file"),
        ("\n<!ELEMENT a (%gone;)>", "`%gone;` is not declared"),
        ("\n<!ATTLIST a b STRING #IMPLIED>", "an attribute type"),
        ("<!ELEMENT a ANY>\n<!ELEMENT a ANY>", "declared twice"),
        ("\n<!-- open", "`-->` is missing"),
        ("\n<![INCLUDE[ <!ELEMENT a ANY>", "expected `]]>`"),
        ("<!ENTITY % a '&#37;a;'>\n%a;", "refers to itself"),
        ("<!ENTITY % a SYSTEM 'gone.ent'>\n%a;", "gone.ent`: there is no such file"),
        ("<!ENTITY % a SYSTEM 'https://example.invalid/a.ent'>\n%a;", "nothing is fetched"),
    ];
    for (text, cause) in cases {
        broken(FileKind::Schema, &[("a.dtd", text)], cause, "a.dtd, line 2");
    }
    let files = [("a.dtd", "<!ENTITY % b SYSTEM 'b.ent'>%b;"), ("b.ent", "\n\n<!ELEMNT b ANY>")];
    broken(FileKind::Schema, &files, "found `<!ELEMNT`", "b.ent, line 3");
    let doubling: String = (0..40).map(|n| format!("<!ENTITY % e{} '%e{n};%e{n};'>", n + 1)).collect();
    let doubling = format!("<!ENTITY % e0 'text'>{doubling}");
    broken(FileKind::Schema, &[("a.dtd", &doubling)], "more than 16 MiB", "line 1");
}

#[test]
fn a_missing_part_matters_only_if_something_needs_it() {
    let with = |file: &str, rest: &str| format!("<!ENTITY % part SYSTEM '{file}'>\n%part; {rest}");
    let schema = load(&[("a.dtd", &with("lat1.ent", "<!ELEMENT a EMPTY>"))]);
    schema.refuses(&[("/a/@k", "has no attribute"), ("/a/b", "not checked against: `lat1.ent`")]);
    load(&[("a.dtd", &with("https://example.invalid/more.mod", "<!ELEMENT a EMPTY>"))]).accepts(&["/a/@k"]);
    for rest in ["<!ELEMENT a (b)>", "<!ELEMENT a (%inline;)>"] {
        broken(
            FileKind::Schema,
            &[("a.dtd", &with("gone.ent", rest))],
            "gone.ent`: there is no such file",
            "a.dtd, line 2",
        );
    }
}
