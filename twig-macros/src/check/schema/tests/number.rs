use super::dtd::SITE;
use super::xsd::{root, schema};
use super::{SchemaCheck, load};

/// Each query with its number as in a DTD: `1`, `?`, `+` or `*`. `!` is too many for a cast.
#[track_caller]
pub fn assert_numbers(schema: &SchemaCheck, context: &str, cases: &[(&str, &str)]) {
    for &(text, expected) in cases {
        let number = schema.run(&format!("{context} ! {text}"), &|query, start| {
            schema.check(query, start).map(|_| schema.number(query, start))
        });
        let number = number.unwrap();
        let found = [["1", "+"], ["?", "*"]][usize::from(number.optional.is_some())]
            [usize::from(number.repeated.is_some())];
        assert_eq!(if number.overfilled.is_some() { "!" } else { found }, expected, "{text}");
    }
}

#[test]
fn a_dtd_says_how_often() {
    let schema = load(&[("site.dtd", SITE)]);
    let of_person = [
        (".", "1"),
        ("name", "1"),
        ("@id", "1"),
        ("@xml:lang", "?"),
        ("@*", "+"),
        ("profile/flag", "?"),
        ("*", "+"),
        ("*[1]", "1"),
        ("*[2]", "?"),
        ("name[. = 'a']", "?"),
        (".//age", "?"),
        ("name/text()", "*"),
        ("count(name)", "1"),
        ("../item", "*"),
        ("name/../@id", "1"),
        ("name + 1", "1"),
        ("profile/age + 1", "?"),
        ("/site", "1"),
        ("ancestor::site", "1"),
        ("xs:integer(name)", "1"),
        ("xs:double(profile/age)", "?"),
        ("xs:integer(*)", "!"),
        ("exactly-one(*)", "!"),
        ("xs:integer((*)[1])", "1"),
        ("*/xs:integer(.)", "+"),
        ("let $n := name let $m := $n return xs:integer($m)", "1"),
        ("let $n := * return xs:integer($n)", "!"),
        ("name/following-sibling::profile", "?"),
        ("*/parent::person", "+"),
    ];
    assert_numbers(&schema, "/site/person", &of_person);
    let of_site = [
        ("item", "*"),
        ("item | note", "+"),
        ("(item | note)[last()]", "1"),
        ("person[1]/name", "?"),
        (".//name", "*"),
        (".//bold", "*"),
        ("(.//name)[1]", "?"),
        (".//name[1]", "*"),
    ];
    assert_numbers(&schema, "/site", &of_site);
    assert_numbers(&schema, "/site/*/name", &[("parent::person", "?")]);
    assert_numbers(&schema, "/site/*[self::person]", &[("@id", "1")]);
}

#[test]
fn steps_with_no_name_take_no_longer_than_others() {
    let names: Vec<_> = (0..30).map(|at| format!("e{at}")).collect();
    let dtd: String = names.iter().map(|name| format!("<!ELEMENT {name} ({})>", names.join("|"))).collect();
    assert_numbers(&load(&[("e.dtd", &dtd)]), "/e0", &[("*/*/*/*/*/*/*/*", "1")]);
}

#[test]
fn a_base_that_two_files_define_counts_once() {
    let base = "<complexType name='B'><sequence><element name='a' type='int'/></sequence></complexType>";
    let first = file(&(root("<complexContent><extension base='t:B'/></complexContent>") + base));
    let folder = super::folder_of(&[("a.xsd", first), ("b.xsd", file(base))]);
    let schema = super::open(folder.path(), super::FileKind::Schema, &["a.xsd", "b.xsd"], &[]).ok().unwrap();
    assert_numbers(&schema, "/t:r", &[("a", "1")]);
}

fn file(body: &str) -> String {
    format!(
        "<schema xmlns='http://www.w3.org/2001/XMLSchema' xmlns:t='urn:t' targetNamespace='urn:t'>{body}</schema>"
    )
}

#[test]
fn a_redefined_group_has_the_old_or_the_new_content() {
    let group = |parts: &str| format!("<group name='G'><sequence>{parts}</sequence></group>");
    let (a, b) = ("<element name='a' type='int'/>", "<element name='b' type='int'/>");
    let old = file(&(group(a) + &root("<group ref='t:G'/>")));
    for (parts, of_a) in [(a, "1"), (b, "?"), (&format!("<group ref='t:G'/>{b}"), "1")] {
        let new = file(&format!("<redefine schemaLocation='old.xsd'>{}</redefine>", group(parts)));
        assert_numbers(&load(&[("new.xsd", &new), ("old.xsd", &old)]), "/t:r", &[("a", of_a)]);
    }
}

#[test]
fn an_xsd_says_how_often() {
    let schema = schema(
        &(root(
            "<complexContent><extension base='t:Base'><sequence>
           <choice><element name='iban' type='int'/><element name='other' type='t:Base'/></choice>
           <group ref='t:G'/><group ref='t:G' minOccurs='0'/>
           <sequence minOccurs='0' maxOccurs='2'><element name='note' type='int'/></sequence>
           <element name='nil' type='t:Base' nillable='true'/><element ref='t:head'/><element name='open'/>
         </sequence><attribute name='k' use='required'/><anyAttribute/></extension></complexContent>",
        ) + "<complexType name='Base'><sequence><element name='id' type='int'/></sequence></complexType>
         <group name='G'><sequence><element name='twice' type='int'/></sequence></group>
         <element name='head' type='int' abstract='true'/><element name='a' substitutionGroup='t:head'/>
         <element name='b' substitutionGroup='t:head'/>"),
    );
    let cases = [
        ("id", "1"),
        ("iban", "?"),
        ("iban | other/id", "1"),
        ("(iban | id)", "+"),
        ("twice", "+"),
        ("note", "*"),
        ("note[1]", "?"),
        ("nil", "1"),
        ("nil/id", "?"),
        ("t:a", "?"),
        ("t:a | t:b", "1"),
        ("@k", "1"),
        ("@x", "?"),
        ("open/x", "*"),
        ("@xsi:type", "?"),
        ("open/*[1]/@xsi:type", "?"),
        ("open/*[1]/@*", "*"),
        ("open/*[1]/x[1]/@k", "?"),
        ("open/*[1]/self::x", "?"),
        ("open/*[1]/x", "*"),
        ("open/*/@xsi:type", "*"),
    ];
    assert_numbers(&schema, "/t:r", &cases);
}
