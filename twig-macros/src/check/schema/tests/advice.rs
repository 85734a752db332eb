use super::load;
use super::xsd::{root, schema, xsd};

fn holder(name: &str, content: &str) -> String {
    format!("<element name='{name}'><complexType><sequence>{content}</sequence></complexType></element>")
}

#[test]
fn all_the_nearest_paths_are_offered_with_their_prefixes() {
    let name = "<element ref='u:Name'/>";
    let far = holder("Address", &holder("Country", name));
    let body = holder("Party", &[holder("Contact", name), holder("PartyName", name), far].concat());
    let schema = load(&[
        (
            "a.xsd",
            &xsd(
                "targetNamespace='urn:t' elementFormDefault='qualified'",
                &format!("<import namespace='urn:u' schemaLocation='u.xsd'/>{body}"),
            ),
        ),
        ("u.xsd", &xsd("targetNamespace='urn:u'", "<element name='Name' type='string'/>")),
    ]);
    schema.refuses(&[
        ("/t:Party/u:Name", "write one of `t:Contact/u:Name`, `t:PartyName/u:Name`, or put"),
        ("/t:Party/t:Address/u:Name", "but `t:Country/u:Name` is"),
        ("declare default element namespace 'urn:t'; /Party/Address/u:Name", "but `Country/u:Name` is"),
        ("declare namespace t = 'urn:x'; /*/*:Address/u:Name", "but `Q{urn:t}Country/u:Name` is"),
        ("/t:Party/t:Contact/t:Nmae", "did you mean `u:Name`?"),
        ("declare namespace t = 'urn:x'; /*:Patry", "did you mean `*:Party`?"),
        ("/t:Party/t:x", "what can stand here: `t:Address`, `t:Contact`, `t:PartyName`"),
    ]);
}

#[test]
fn a_declared_name_goes_before_a_path_into_a_wildcard() {
    let cpus = "<element name='numCPU' type='int'/><element name='sockets' type='int'/>";
    let others = "<element name='numCpu' type='int'/><element name='socket' type='int'/><element name='disk' type='int'/>";
    for open in ["<element name='val'/>", "<any namespace='urn:t'/>", &holder("val", "<any/>")] {
        let schema = schema(
            &(root(&format!("<sequence>{cpus}{open}</sequence>"))
                + &format!(
                    "<element name='a' type='t:A'/><complexType name='A'><all>{others}</all></complexType>"
                )),
        );
        for (query, expected) in [
            ("/t:r/numCpu", "has no child `numCpu`; did you mean `numCPU`?"),
            ("/t:r/socket", "has no child `socket`; did you mean `sockets`?"),
            ("/t:r/x", "what can stand here: `numCPU`, `sockets`, "),
            ("/t:r/disk", "/disk` is"),
        ] {
            schema.refuses(&[(query, expected)]);
        }
    }
}

#[test]
fn a_near_name_and_a_deeper_one_are_both_offered() {
    let dtd = "<!ELEMENT r (ID, names, a)><!ELEMENT a (id, name)>";
    load(&[("r.dtd", &format!("{dtd}<!ELEMENT ID EMPTY><!ELEMENT names EMPTY>"))]).refuses(&[
        ("/r/id", "did you mean `ID`?"),
        (
            "/r/name",
            "write `a/name`, or put `//` before `name` to look at every depth; or did you mean `names`?",
        ),
    ]);
}
