use super::number::assert_numbers;
use super::xsd::{root, xsd};
use super::{FileKind, broken, load};

fn wsdl(types: &str, rest: &str) -> String {
    format!(
        "<definitions xmlns='http://schemas.xmlsoap.org/wsdl/' xmlns:soap='http://schemas.xmlsoap.org/wsdl/soap/'
           xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:t='urn:t' targetNamespace='urn:t'>
         <types>{}</types>{rest}</definitions>",
        xsd("targetNamespace='urn:t'", types)
    )
}

#[test]
fn what_toolkits_know_needs_no_import() {
    let array = "<element name='list' xmlns:e='http://schemas.xmlsoap.org/soap/encoding/'><complexType><complexContent>
        <restriction base='e:Array'><attribute ref='e:arrayType'/></restriction></complexContent></complexType></element>";
    let data_set = root("<sequence><element ref='xs:schema'/><any namespace='urn:u'/></sequence>");
    let schema = load(&[("a.wsdl", &wsdl(&(data_set + array), ""))]);
    schema.is_silent_on(&["/t:r/xs:schema/xs:element/@name", "/t:r/u:diffgram", "/t:list/@*:arrayType"]);
    schema.refuses(&[("/t:r/x", "has no child `x`")]);
    let slip = wsdl(&root("<all><element ref='xs:string'/></all>"), "");
    broken(FileKind::Schema, &[("a.wsdl", &slip)], "the element `xs:string` is not defined", "line 3");
}

#[test]
fn an_rpc_binding_declares_its_wrappers() {
    let service = |body: &str| {
        let rest = format!(
            "<message name='In'><part name='item' type='t:Item'/><part name='key' type='xs:int'/>
               <part name='odd' type='t:Gone'/></message>
             <message name='Out'><part name='price' type='xs:decimal'/></message>
             <portType name='P'><operation name='quote'><input message='t:In'/><output message='t:Out'/></operation></portType>
             <binding name='B' type='t:P'><soap:binding style='rpc'/><operation name='quote'>
               <input><soap:body namespace='urn:u' {body}/></input><output><soap:body use='literal'/></output>
             </operation></binding><binding name='Broken' type='t:Gone'/>"
        );
        let item = "<complexType name='Item'><all><element name='sku' type='string'/></all></complexType>";
        load(&[("a.wsdl", &wsdl(item, &rest))])
    };
    let literal = service("use='literal'");
    assert_numbers(&literal, "/u:quote", &[("item/sku", "1"), ("key", "1"), ("odd/x", "*")]);
    assert_numbers(&literal, "/t:quoteResponse", &[("price", "1")]);
    literal.refuses(&[("/u:quote/item/skuu", "did you mean `sku`?"), ("/u:quote/price", "not a child")]);
    service("use='literal' parts='item'").refuses(&[("/u:quote/key", "no child `key`")]);
    assert_numbers(&service("use='encoded'"), "/u:quote", &[("key", "?"), ("item/@href", "?")]);
}

#[test]
fn a_wsdl_with_no_element_says_which_file_it_lacks() {
    for (types, rest, cause, line) in [
        (
            "<import namespace='urn:u' schemaLocation='https://example.invalid/?xsd=1'/>",
            "",
            "`#[catalog]`",
            3,
        ),
        ("", "<import namespace='urn:u' location='https://example.invalid/?wsdl=1'/>", "`#[catalog]`", 3),
        ("<import namespace='urn:u' schemaLocation='gone.xsd'/>", "", "there is no such file", 3),
        ("", "", "name the XSDs of its messages", 1),
    ] {
        broken(FileKind::Schema, &[("a.wsdl", &wsdl(types, rest))], cause, &format!("a.wsdl, line {line}"));
    }
}
