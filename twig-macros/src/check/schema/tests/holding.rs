use std::collections::HashSet;

use super::xsd::{root, schema, xsd};
use super::{Place, SchemaCheck, load};
use crate::check::TextType;

impl SchemaCheck {
    fn place(&self, path: &str) -> Place {
        self.from(&Place::default(), path).unwrap()
    }

    fn from(&self, start: &Place, path: &str) -> Result<Place, String> {
        self.run(path, &|query, _| Ok(self.check(query, start)?.0))
    }

    fn typed(&self, path: &str, local: &str) -> Option<Place> {
        self.of_type(&self.place(path), Some(&["urn:t".to_owned()]), local)
    }

    /// Each path with its flags and its texts, and after `/` its words if they differ.
    #[track_caller]
    fn holds(&self, context: &str, cases: &[(&str, &str)]) {
        for (path, expected) in cases {
            assert_eq!(self.shown(&self.place(&format!("{context}/{path}"))), *expected, "{path}");
        }
    }

    fn shown(&self, place: &Place) -> String {
        let holding = self.holding(place);
        let flags = [
            (holding.has_children, "children "),
            (holding.is_nillable, "nil "),
            (holding.may_be_blank, "blank "),
        ];
        let flags: String = flags.iter().filter(|flag| flag.0).map(|flag| flag.1).collect();
        let (texts, words) = (shown(&holding.texts), shown(&holding.words));
        if texts == words { flags + &texts } else { format!("{flags}{texts} / {words}") }
    }
}

/// `=` stands before exact values and `~` before others; `?` is for text that is not declared.
fn shown(types: &[TextType]) -> String {
    let one = |TextType { lexical, name, values, is_exact, is_declared }: &TextType| {
        let values =
            values.as_ref().map(|values| ["~", "="][usize::from(*is_exact)].to_owned() + &values.join("|"));
        format!("{lexical:?}({name}){}{}", values.unwrap_or_default(), if *is_declared { "" } else { "?" })
    };
    types.iter().map(one).collect::<Vec<_>>().join(", ")
}

fn restriction(base: &str, facet: &str, values: &[&str]) -> String {
    let facets: String = values.iter().map(|value| format!("<{facet} value='{value}'/>")).collect();
    format!("<restriction base='{base}'>{facets}</restriction>")
}

#[test]
fn a_simple_type_says_how_its_text_is_spelt() {
    let (one_of, like) = (
        |base, values| restriction(base, "enumeration", values),
        |base, values| restriction(base, "pattern", values),
    );
    let cases = [
        (one_of("unsignedByte", &[]), "Integer(xs:unsignedByte)"),
        (one_of("float", &[]), "Double(xs:float)"),
        (one_of("date", &[]), "Other(xs:date)"),
        (one_of("hexBinary", &[]), "Hex(xs:hexBinary)"),
        (one_of("base64Binary", &[]), "Base64(xs:base64Binary) / Other(xs:base64Binary)"),
        (one_of("t:Code", &[]), "Other(xs:token)=a|b"),
        (one_of("t:Code", &[" b "]), "Other(xs:token)=b"),
        (one_of("int", &["1", "2"]), "Integer(xs:int)~1|2"),
        (one_of("string", &["1", "2"]), "Integer(xs:string)=1|2"),
        (one_of("string", &["a b"]), "Other(xs:string)=a b / Other(xs:string)"),
        (one_of("token", &["a b"]), "Other(xs:token)~a b / Other(xs:token)"),
        (one_of("string", &["", "a"]), "Other(xs:string)=|a / Other(xs:string)=a"),
        (one_of("t:Either", &[]), "Integer(xs:int), Other(xs:token)=a|b"),
        (one_of("t:Either", &["a", "7"]), "Integer(xs:int)~7, Other(xs:token)=a"),
        (one_of("NMTOKENS", &[]), "Other(xs:NMTOKENS) / Other(xs:NMTOKEN)"),
        (one_of("t:Loop", &[]), "Other(Loop)?"),
        (restriction("decimal", "fractionDigits", &["0"]), "Decimal(xs:decimal)"),
        (like("decimal", &[r"[\-+]?\d+"]), "Integer(xs:decimal)"),
        (like("decimal", &["[0-9]+.0"]), "Decimal(xs:decimal)"),
        (like("string", &["[0-9]{1,15}", "0|[1-9][0-9]*"]), "Integer(xs:string)"),
        (like("string", &["[0-9]+", "x"]), "Other(xs:string)"),
        (like("string", &["[0-9]{0,3}"]), "Other(xs:string)"),
        (like("string", &["[0-9]+|"]), "Other(xs:string)"),
        (like("string", &[r"\d+"]), "Other(xs:string)"),
        (like("string", &["[0-9-]+"]), "Other(xs:string)"),
        ("<list itemType='t:Gone'/>".into(), "Other(list of xs:anySimpleType)? / Other(xs:anySimpleType)?"),
        (
            "<list itemType='t:Either'/>".into(),
            "Other(list of xs:int or xs:token) / Integer(xs:int), Other(xs:token)=a|b",
        ),
    ];
    for (definition, expected) in cases {
        let inner = format!("<simpleType>{definition}</simpleType>");
        let body = root(&format!(
            "<all><element name='e'>{inner}</element></all><attribute name='a'>{inner}</attribute>"
        )) + &format!("<simpleType name='Code'>{}</simpleType>", one_of("token", &["a", "b"]))
            + "<simpleType name='Either'><union memberTypes='int t:Code'/></simpleType>
               <simpleType name='Loop'><restriction base='t:Loop'/></simpleType>";
        schema(&body).holds("/t:r", &[("e", expected), ("@a", expected)]);
    }
}

#[test]
fn declarations_and_complex_types_say_what_they_hold() {
    let schema = schema(
        &(root(
            "<sequence><element name='plain' type='decimal'/><element name='sum' type='t:Sum' nillable='true'/>
             <element name='euros' type='t:Euros'/><element name='more' type='t:More'/>
             <element name='default' type='int' default='1'/><element name='fixed' type='string' fixed='x'/>
             <element name='empty'><complexType/></element><element name='any'/><element ref='t:head'/>
             <element name='mixed'><complexType mixed='true'><all><element name='b'/></all></complexType></element>
             </sequence><attributeGroup ref='t:G'/><attribute name='bare' default='1'/><attribute ref='xml:lang'/>",
        ) + "<complexType name='Sum'><simpleContent><extension base='decimal'>
               <attribute name='unit' type='token'/></extension></simpleContent></complexType>
             <complexType name='Euros'><simpleContent><restriction base='t:Sum'><pattern value='[0-9]+'/>
               <attribute name='unit' type='token' fixed='EUR'/></restriction></simpleContent></complexType>
             <complexType name='More'><complexContent><extension base='t:Euros'/></complexContent></complexType>
             <element name='head' type='boolean' abstract='true'/><element name='member' substitutionGroup='t:head'/>
             <attributeGroup name='G'><attribute ref='t:version'/></attributeGroup>
             <attribute name='version' type='double' fixed='1.0'/>"),
    );
    let cases = [
        (".", "children Other(element content)"),
        ("plain", "Decimal(xs:decimal)"),
        ("plain/text()", "Other(text)?, Decimal(xs:decimal)"),
        ("sum", "nil Decimal(xs:decimal)"),
        ("euros", "Integer(xs:decimal)"),
        ("euros/@unit", "Other(xs:token)=EUR"),
        ("more", "Integer(xs:decimal)"),
        ("default", "blank Integer(xs:int)"),
        ("fixed", "blank Other(xs:string)=x"),
        ("empty", "blank "),
        ("any", "children Other(xs:anyType)?"),
        ("any/other", "children nil Other(xs:anyType)?"),
        ("mixed", "children Other(mixed content)"),
        ("t:member", "Boolean(xs:boolean)"),
        ("@t:version", "Double(xs:double)~1.0"),
        ("@bare", "Other(xs:anySimpleType)?"),
        ("@xml:lang", "Other(text)?"),
    ];
    schema.holds("/t:r", &cases);
    assert_eq!(schema.shown(&Place::default()), "children nil Other(text)?");
}

#[test]
fn a_redefinition_narrows_the_text() {
    let code = |base, values| {
        format!("<simpleType name='C'>{}</simpleType>", restriction(base, "enumeration", values))
    };
    let new = format!("<redefine schemaLocation='old.xsd'>{}</redefine>", code("t:C", &["a"]));
    let old = code("string", &["a", "b"]) + "<element name='r' type='t:C'/>";
    let [new, old] = [new, old].map(|body| xsd("targetNamespace='urn:t'", &body));
    load(&[("new.xsd", &new), ("old.xsd", &old)]).holds("", &[("t:r", "Other(xs:string)=a")]);
}

#[test]
fn a_dtd_declares_only_the_text_of_some_attributes() {
    let dtd = "<!ELEMENT r (a, b, c)><!ELEMENT a (#PCDATA)><!ELEMENT b EMPTY><!ELEMENT c (#PCDATA | a)*>
               <!ATTLIST r size (s | m) 's' n CDATA #IMPLIED v CDATA #FIXED 'x' to IDREFS #IMPLIED id ID #IMPLIED>";
    let schema = load(&[("r.dtd", dtd)]);
    let cases = [
        (".", "children Other(element content)"),
        ("a", "Other(#PCDATA)?"),
        ("b", "blank "),
        ("c", "children Other(#PCDATA)?"),
        ("@size", "Other(NMTOKEN)=s|m"),
        ("@n", "Other(CDATA)?"),
        ("@v", "Other(CDATA)=x"),
        ("@to", "Other(IDREFS) / Other(IDREF)"),
        ("@id", "Other(ID)"),
    ];
    schema.holds("/r", &cases);
    assert!(schema.typed("/r", "T").is_none() && !schema.xsi_types(&schema.place("/r")).is_open);
}

fn payments() -> SchemaCheck {
    let derived = |name, attributes, base, content| {
        format!(
            "<complexType name='{name}' {attributes}><complexContent><extension base='t:{base}'>
             <sequence>{content}</sequence></extension></complexContent></complexType>"
        )
    };
    let body = root(
        "<sequence><element name='pay' type='t:Pay'/><element name='card' type='t:Card'/>
         <element name='exact' type='t:Card' block='#all'/><element name='cash' type='t:Cash'/>
         <element name='number' type='decimal'/><element ref='t:r' minOccurs='0'/>
         <element name='lax'><complexType><sequence><any/></sequence></complexType></element>
         <element name='skip'><complexType><sequence><any processContents='skip'/></sequence></complexType></element>
         </sequence>",
    ) + "<complexType name='Pay' abstract='true'/>"
        + &derived("Card", "", "Pay", "<element name='id' type='long'/>")
        + &derived("Debit", "", "Card", "<element name='pin' type='int'/>")
        + &derived("Cash", "block='extension'", "Pay", "<element name='id' type='date' minOccurs='0'/>")
        + &derived("Coins", "", "Cash", "");
    schema(&body)
}

#[test]
fn xsi_type_can_name_what_is_neither_abstract_nor_blocked() {
    let schema = payments();
    let types = |place: &Place| {
        let types = schema.xsi_types(place);
        let names: Vec<_> = types.names.iter().map(|name| name.1.as_str()).collect();
        (if types.is_open { "open".to_owned() } else { names.join(" ") }, types.may_lack)
    };
    for (path, names, may_lack) in [
        (".", "", true),
        ("pay", "Card Cash Coins Debit", false),
        ("card", "Card Debit", true),
        ("exact", "Card", true),
        ("cash", "Cash", true),
        ("number", "open", true),
        ("lax/*", "open", true),
        ("skip/*", "open", true),
    ] {
        assert_eq!(types(&schema.place(&format!("/t:r/{path}"))), (names.to_owned(), may_lack), "{path}");
    }
    assert_eq!(types(&schema.typed("/t:r/pay", "Card").unwrap()), ("Card".to_owned(), false));
    for (path, name) in
        [("pay", "Pay"), ("pay", "Gone"), ("card", "Cash"), ("exact", "Debit"), ("cash", "Coins")]
    {
        assert!(schema.typed(&format!("/t:r/{path}"), name).is_none(), "{path} {name}");
    }
    assert!(schema.of_type(&schema.place("/t:r/pay"), Some(&["urn:u".to_owned()]), "Card").is_none());
    let whole = schema.of_type(&schema.place("/t:r/number"), None, "int").unwrap();
    assert_eq!(schema.shown(&whole), "Integer(xs:int)");
}

#[test]
fn a_place_of_one_type_has_only_its_content() {
    let schema = payments();
    for path in ["/t:r/pay", "/t:r/lax/*"] {
        let typed = schema.typed(path, "Card").unwrap();
        for same in [".", "self::*", ".[id]", "self::*[@xsi:type]", "id/.."] {
            let card = schema.from(&typed, same).unwrap();
            assert_eq!(schema.shown(&schema.from(&card, "id").unwrap()), "Integer(xs:long)", "{same}");
            assert!(schema.from(&card, "pin").is_err() && schema.from(&card, ".[pin]").is_err());
            for field in ["id", ".//id", "id/../id"] {
                let number = schema.run(field, &|query, _| Ok(schema.number(query, &card))).unwrap();
                assert!(number.optional.is_none() && number.repeated.is_none(), "{path} {same} {field}");
            }
            assert!(schema.run("id", &|query, _| Ok(schema.is_exhaustive(&[query], &card))).unwrap());
            assert!(schema.meet(&card, &schema.place(path)));
        }
    }
    assert!(schema.from(&schema.typed("/t:r/pay", "Card").unwrap(), "../cash").is_ok());
}

#[test]
fn places_meet_in_a_declaration() {
    let schema = payments();
    let meet = |a, b| schema.meet(&schema.place(a), &schema.place(b));
    assert!(
        meet("/t:r/pay/id", "/t:r/card/id") && meet("/t:r/lax/*", "/t:r") && meet("/t:r/skip/t:r", "/t:r")
    );
    assert!(!meet("/t:r/pay", "/t:r/card") && !meet("/t:r/cash/id", "/t:r/card/id"));
    assert!(schema.meet(&Place::default(), &schema.place("/t:r")));
}

#[test]
fn a_recursive_type_has_few_places() {
    let schema = payments();
    let (mut seen, mut place) = (HashSet::new(), schema.place("/t:r"));
    while seen.insert(place.clone()) {
        assert!(seen.len() < 5);
        place = schema.from(&place, "t:r").unwrap();
    }
}
