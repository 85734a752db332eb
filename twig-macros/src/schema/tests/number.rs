use super::dtd::SITE;
use super::xsd::{root, schema};
use super::{Schema, load};

/// Each query with its number as in a DTD: `1`, `?`, `+` or `*`.
#[track_caller]
fn assert_numbers(schema: &Schema, context: &str, cases: &[(&str, &str)]) {
    for &(text, expected) in cases {
        let number = schema.run(&format!("{context} ! {text}"), &|query, start| {
            schema.check(query, start).map(|_| schema.number(query, start))
        });
        let number = number.unwrap();
        let found = [["1", "+"], ["?", "*"]][usize::from(number.optional.is_some())]
            [usize::from(number.repeated.is_some())];
        assert_eq!(found, expected, "{text}");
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
    ];
    assert_numbers(&schema, "/t:r", &cases);
}
