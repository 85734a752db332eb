use super::{FileKind, SchemaCheck, broken, folder_of, load, open};

/// An XSD whose own elements have no prefix.
pub fn xsd(attributes: &str, body: &str) -> String {
    let xs = "http://www.w3.org/2001/XMLSchema";
    format!("<schema xmlns='{xs}' xmlns:t='urn:t' xmlns:u='urn:u' {attributes}>{body}</schema>")
}

/// A schema for `urn:t` whose local elements are in no namespace.
pub fn schema(body: &str) -> SchemaCheck {
    load(&[("a.xsd", &xsd("targetNamespace='urn:t'", body))])
}

/// The global element `r`, with this in its anonymous type.
pub fn root(content: &str) -> String {
    format!("<element name='r'><complexType>{content}</complexType></element>")
}

#[track_caller]
fn lacks(schema: &SchemaCheck, queries: &[&str]) {
    schema.refuses(&queries.iter().map(|&query| (query, " has no ")).collect::<Vec<_>>());
}

#[test]
fn local_elements_of_one_name_keep_their_own_types() {
    let schema = schema(
        &(root(
            "<sequence><element name='a' type='t:A'/><group ref='t:G'/><element name='off' maxOccurs='0'/></sequence>
             <attributeGroup ref='t:Common'/>",
        ) + "<complexType name='A'><all><element name='id' type='string'/></all></complexType>
             <group name='G'><choice><element name='id' type='t:Id'/><element ref='t:r'/></choice></group>
             <complexType name='Id'><annotation><appinfo><element name='no'/></appinfo></annotation>
               <attribute name='key'/></complexType>
             <attributeGroup name='Common'><attribute ref='xml:lang'/></attributeGroup>"),
    );
    schema.accepts(&["/t:r/t:r[@xml:lang]/id/@key", "//a/id/text()", "//id/@key", "/t:r/text()"]);
    lacks(&schema, &["//a/id/@key", "/t:r/id/text()", "//off", "//no"]);
    schema.refuses(&[("/a", "`a` is not a child of the document node, but `/t:r/a` is")]);
    assert_eq!(["t:r", "a", "id"].map(|step| schema.nests(step)), [true, false, false]);
}

#[test]
fn forms_decide_the_namespace() {
    let body = root(
        "<sequence><element name='a' type='int'/><element name='b' form='unqualified' type='int'/></sequence>
         <attribute name='c'/><attribute name='d' form='unqualified'/>",
    );
    let forms = "targetNamespace='urn:t' elementFormDefault='qualified' attributeFormDefault='qualified'";
    let schema = load(&[("a.xsd", &xsd(forms, &body))]);
    schema.accepts(&["/t:r[t:a][b][@t:c][@d]"]);
    schema.refuses(&[
        ("//a", "`a` is in namespace `urn:t` here; did you mean `t:a`?"),
        ("//t:b", "`b` is in no namespace"),
        ("//@c", "`@c` is in namespace `urn:t`"),
        ("//@t:d", "`@d` is in no namespace"),
    ]);
}

#[test]
fn derived_types_inherit_and_can_stand_in_through_xsi_type() {
    let schema = schema(
        &(root(
            "<sequence><element name='base' type='t:Base' nillable='true'/><element name='more' type='t:More'/>
             <element name='less' type='t:Less'/><element name='exact' type='t:Base' block='extension'/>
             <element name='number' type='decimal'/><element name='day' type='date'/></sequence>",
        ) + "<complexType name='Base'><sequence><element name='a' type='date' minOccurs='0'/></sequence>
               <attribute name='kept'/><attribute name='dropped'/></complexType>
             <complexType name='More' mixed='true'><complexContent><extension base='t:Base'>
               <sequence><element name='b' type='date'/></sequence></extension></complexContent></complexType>
             <complexType name='Less'><complexContent><restriction base='t:Base'>
               <attribute name='dropped' use='prohibited'/></restriction></complexContent></complexType>
             <simpleType name='Small'><restriction base='int'/></simpleType>
             <complexType name='Amount'><simpleContent><extension base='t:Small'>
               <attribute name='unit'/></extension></simpleContent></complexType>"),
    );
    schema.accepts(&[
        "//more[a][b][@dropped]/text()",
        "//base[@xsi:type][@xsi:nil]/b",
        "//less/@kept",
        "//number[@unit]/text()",
        "/t:r/@xsi:schemaLocation",
    ]);
    lacks(
        &schema,
        &["//less/a", "//less/@dropped", "//less/text()", "//exact/b", "//day/@unit", "//day/@xsi:nil"],
    );
}

#[test]
fn substitution_groups_stand_in_for_their_head() {
    let schema = schema(
        &(root("<choice><element ref='t:shape'/><element ref='t:sealed'/></choice>")
            + "<element name='shape' abstract='true'><complexType><attribute name='x'/></complexType></element>
               <element name='box' substitutionGroup='t:shape'/><element name='cube' substitutionGroup='t:box'/>
               <element name='sealed' type='int' block='#all'/><element name='fake' substitutionGroup='t:sealed'/>"),
    );
    schema.accepts(&["/t:r/t:box/@x", "/t:r/t:cube/@x", "/t:fake"]);
    lacks(&schema, &["//t:shape", "//t:cube/@y", "/t:r/t:fake"]);
}

#[test]
fn where_the_schema_is_open_so_is_the_check() {
    let holder = |name, any| format!("<element name='{name}'><complexType>{any}</complexType></element>");
    let holders = [
        holder("lax", "<sequence><any processContents='lax'/></sequence>"),
        holder("skip", "<sequence><any processContents='skip'/></sequence><anyAttribute/>"),
        holder(
            "other",
            "<sequence><any namespace='##other'/></sequence><anyAttribute namespace='##local urn:u'/>",
        ),
    ];
    let schema = schema(&root(&format!("<all>{}<element name='untyped'/></all>", holders.concat())));
    schema.accepts(&[
        "/t:r/lax/x/y/@z",
        "/t:r/lax/t:r/skip",
        "/t:r/skip[@u:a]/t:r/x",
        "/t:r/other[@a][@u:a]/u:x/y",
        "/t:r/untyped[@a]/x/text()",
        "//anything",
    ]);
    lacks(&schema, &["/t:r/@a", "/t:r/lax/t:r/x", "/t:r/other/x", "/t:r/other/t:x", "/t:r/other/@t:a", "/x"]);
    schema.refuses(&[("/t:r/other/x", "any name but those in `urn:t` or no namespace")]);
    assert!(schema.nests("lax"));
}

#[test]
fn local_files_are_included_imported_and_redefined() {
    let main =
        "<include schemaLocation='parts/chameleon.xsd'/><import namespace='urn:u' schemaLocation='u.xsd'/>
        <redefine schemaLocation='old.xsd'><group name='G'><sequence><group ref='t:G'/>
          <element name='new' type='int'/></sequence></group></redefine>"
            .to_owned()
            + &root("<sequence><element ref='t:part'/><element ref='u:far'/><group ref='t:G'/></sequence>");
    let chameleon = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' elementFormDefault='qualified'>
        <xs:include schemaLocation='../parts/chameleon.xsd'/><xs:element name='part' type='Part'/>
        <xs:complexType name='Part'><xs:all><xs:element name='piece' type='xs:int'/></xs:all></xs:complexType></xs:schema>";
    let imported = "<import namespace='urn:t' schemaLocation='a.xsd'/><element name='far' type='t:Part'/>";
    let old = "<group name='G'><sequence><element name='old' type='int'/></sequence></group>";
    let schema = load(&[
        ("a.xsd", &xsd("targetNamespace='urn:t'", &main)),
        ("parts/chameleon.xsd", chameleon),
        ("u.xsd", &xsd("targetNamespace='urn:u'", imported)),
        ("old.xsd", &xsd("targetNamespace='urn:t'", old)),
    ]);
    schema.accepts(&["/t:r[old][new]/t:part/t:piece", "/t:r/u:far/t:piece", "/u:far"]);
    lacks(&schema, &["//u:near"]);
    assert_eq!(schema.files().len(), 4);
}

#[test]
fn an_import_with_no_local_file_is_open() {
    for location in ["", "schemaLocation='https://example.invalid/u.xsd'"] {
        let content = "<sequence><element ref='u:far'/><element name='typed' type='u:T'/></sequence>";
        let schema = schema(&format!("<import namespace='urn:u' {location}/>{}", root(content)));
        schema.accepts(&["/t:r/u:far/x/@y", "/t:r/typed[@y]/x"]);
        lacks(&schema, &["/t:r/x"]);
    }
}

#[test]
fn a_broken_xsd_is_reported_with_its_line() {
    let cases = [
        ("<element name='r' type='t:Gone'/>", "the type `t:Gone` is not defined"),
        ("<element name='r' type='strng'/>", "the type `strng` is not defined"),
        ("<element name='r' type='p:T'/>", "the prefix of `p:T` is not declared"),
        (&root("<group ref='t:G'/>"), "the group `t:G` is not defined"),
        (&root("<all><element/></all>"), "needs a `name` or a `ref`"),
        ("<include schemaLocation='gone.xsd'/>", "gone.xsd`: there is no such file"),
        (
            "<import namespace='urn:u' schemaLocation='gone.xsd'/><element name='r' type='u:T'/>",
            "gone.xsd`: there is no such file",
        ),
        ("<include schemaLocation='https://example.invalid/a.xsd'/>", "nothing is fetched"),
        ("<element name='r'>", "expected `</element>`"),
    ];
    for (body, cause) in cases {
        let text = xsd("targetNamespace='urn:t'", &format!("\n{body}"));
        broken(FileKind::Schema, &[("a.xsd", &text)], cause, "a.xsd, line 2");
    }
}

#[test]
fn a_slip_that_only_a_wildcard_allows_is_doubted() {
    let schema = schema(&root(
        "<all><element name='entry' form='qualified'><complexType><attribute name='amount'/></complexType></element>
         <element name='extra'><complexType><sequence><any/></sequence></complexType></element></all>",
    ));
    schema.doubts(&[
        ("//entry", "did you mean `t:entry`?"),
        ("entry", "did you mean `t:entry`?"),
        ("//t:entyr", "did you mean `t:entry`?"),
        ("//t:entry/@amont", "did you mean `@amount`?"),
        ("//@amont", "did you mean `@amount`?"),
        ("@Amount", "did you mean `@amount`?"),
        ("//extra/following::t:entyr", "did you mean `t:entry`?"),
    ]);
    schema.is_silent_on(&[
        "//t:entry/@amount",
        "//u:entry/x",
        "//signature",
        "//extra/entry/x",
        "//extra/*//entry",
    ]);
    schema.is_silent_on(&[
        "//extra/t:entyr/@amont",
        "//t:entyr (: open :)[x]/y",
        "//t:entry(:open:)/x",
        "//extra/x/../y",
    ]);
}

#[test]
fn a_wrong_prefix_and_a_slip_beside_a_wildcard_are_doubted() {
    let line = "<sequence><element ref='u:ID'/><any namespace='##any' minOccurs='0'/></sequence>
                <attribute name='currencyID'/><anyAttribute/>";
    let schema = load(&[
        (
            "a.xsd",
            &xsd(
                "targetNamespace='urn:t'",
                &format!("<import namespace='urn:u' schemaLocation='u.xsd'/>{}", root(line)),
            ),
        ),
        ("u.xsd", &xsd("targetNamespace='urn:u'", "<element name='ID' type='string'/>")),
    ]);
    schema.doubts(&[
        ("t:ID", "did you mean `u:ID`?"),
        ("/t:r/t:ID", "did you mean `u:ID`?"),
        ("/t:r/u:Id", "did you mean `u:ID`?"),
        ("/t:r/@currencyId", "did you mean `@currencyID`?"),
        ("/t:r/currencyID", "did you mean `@currencyID`?"),
    ]);
    schema.is_silent_on(&["/t:r/Q{urn:elsewhere}ID", "/t:r/@other", "/t:r/u:Signature"]);
}

#[test]
fn what_a_file_that_is_not_at_hand_may_hold_is_allowed() {
    let body = "<import namespace='urn:u' schemaLocation='https://example.invalid/u.xsd'/>
                <import namespace='urn:unused' schemaLocation='gone.xsd'/>
                <element name='Pt' substitutionGroup='u:Point' type='int'/>";
    let schema = schema(&(root("<sequence><element ref='u:Geometry'/></sequence>") + body));
    schema.is_silent_on(&["/t:r/t:Pt", "/t:r/u:Line"]);
    lacks(&schema, &["/t:r/t:Other", "/t:r/t:Pt/x"]);
}

#[test]
fn several_files_and_a_wsdl_are_one_schema() {
    let envelope = "<element name='Envelope'><complexType><sequence><any namespace='##other'/></sequence></complexType></element>";
    let inner = [
        xsd(
            "targetNamespace='urn:t'",
            &format!(
                "<import namespace='urn:types'/>{}",
                root("<all><element name='id' type='w:Id'/></all>")
            ),
        ),
        xsd("targetNamespace='urn:types'", "<complexType name='Id'><attribute name='k'/></complexType>"),
    ];
    for (wsdl, root, import) in [
        ("http://schemas.xmlsoap.org/wsdl/", "definitions", "<import namespace='x' location='types.wsdl'/>"),
        ("http://www.w3.org/ns/wsdl", "description", "<include location='types.wsdl'/>"),
    ] {
        let file = |content: &str| format!("<{root} xmlns='{wsdl}' xmlns:w='urn:types'>{content}</{root}>");
        let folder = folder_of(&[
            ("envelope.xsd", xsd("targetNamespace='urn:u'", envelope)),
            ("service.wsdl", file(import)),
            ("types.wsdl", file(&format!("<types>{}</types>", inner.concat()))),
            ("note.dtd", "<!ELEMENT note EMPTY>".to_owned()),
        ]);
        let schema =
            open(folder.path(), FileKind::Schema, &["envelope.xsd", "service.wsdl", "note.dtd"], &[])
                .unwrap();
        schema.is_silent_on(&["/u:Envelope/t:r/id/@k", "/t:r", "/note"]);
        lacks(&schema, &["/u:Envelope/t:r/di", "/u:Envelope/t:r/id/@x"]);
        schema.doubts(&[("/u:Envelope/t:rr", "did you mean `t:r`?")]);
        assert_eq!(schema.files().len(), 4);
    }
}

#[test]
fn annotations_may_hold_anything() {
    for annotation in [
        "<annotation/>",
        "<annotation><documentation>é<b/></documentation></annotation >",
        "<annotation><!-- </annotation> --></annotation>",
        "<annotation><appinfo><![CDATA[</annotation>]]></appinfo></annotation>",
        "<annotation><appinfo><annotation></annotation><annotations></annotations></appinfo></annotation>",
    ] {
        let body =
            root(&format!("{annotation}<all><element name='a' type='int'>{annotation}</element></all>"));
        lacks(&schema(&body), &["/t:r/a/b"]);
        let text = xsd("", &format!("{annotation}\r\n\r<element name='r' type='gone'/>"));
        broken(FileKind::Schema, &[("a.xsd", &text)], "`gone` is not defined", "a.xsd, line 3");
    }
}

#[test]
fn the_namespace_of_xml_holds_no_substitutes() {
    let import = "<import namespace='http://www.w3.org/XML/1998/namespace' schemaLocation='http://example.org/xml.xsd'/>";
    let head = "<element name='head' type='int' abstract='true'/>";
    schema(&[import, &root("<sequence><element ref='t:head'/></sequence>"), head].concat())
        .refuses(&[("//nonsense", "nonsense")]);
}
