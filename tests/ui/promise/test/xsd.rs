//! Writes the schema of a shape.

use crate::shape::{Complex, Content, Member, Namespace, Occurs, Shape, Wrapper};

pub fn write(shape: &Shape) -> String {
    let target = match shape.namespace {
        Namespace::None => "",
        Namespace::Qualified => " xmlns='urn:t' targetNamespace='urn:t' elementFormDefault='qualified'",
        Namespace::Unqualified => " xmlns='urn:t' targetNamespace='urn:t'",
    };
    let mut xsd = format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'{target}>\n");
    xsd += "<xs:element name='Root' type='T0'/>\n";
    for (index, complex) in shape.types.iter().enumerate() {
        let (options, body) = match complex {
            Complex::Sequence(members) => (String::new(), body(shape, "sequence", members)),
            Complex::Choice(members) => (String::new(), body(shape, "choice", members)),
            Complex::Family { base, is_abstract, extensions } => {
                for (number, members) in extensions.iter().enumerate() {
                    xsd += &format!(
                        "<xs:complexType name='T{index}X{number}'><xs:complexContent>\
                         <xs:extension base='T{index}'>{}</xs:extension></xs:complexContent></xs:complexType>\n",
                        body(shape, "sequence", members)
                    );
                }
                (format!(" abstract='{is_abstract}'"), body(shape, "sequence", base))
            }
        };
        xsd += &format!("<xs:complexType name='T{index}'{options}>{body}</xs:complexType>\n");
    }
    for (index, enumeration) in shape.enumerations.iter().enumerate() {
        let base = if enumeration.is_token { "token" } else { "string" };
        xsd += &format!("<xs:simpleType name='E{index}'><xs:restriction base='xs:{base}'>");
        xsd.extend(enumeration.values.iter().map(|value| format!("<xs:enumeration value='{value}'/>")));
        xsd += "</xs:restriction></xs:simpleType>\n";
    }
    xsd + "</xs:schema>\n"
}

fn body(shape: &Shape, compositor: &str, members: &[Member]) -> String {
    let [particles, attributes] = [false, true].map(|are_attributes| {
        let members = members.iter().filter(|member| member.is_own_attribute() == are_attributes);
        members.map(|member| format!("  {}\n", wrapped(shape, member))).collect::<String>()
    });
    format!("<xs:{compositor}>\n{particles}</xs:{compositor}>\n{attributes}")
}

fn bounds(Occurs { may_lack, may_repeat }: Occurs) -> String {
    [if may_lack { " minOccurs='0'" } else { "" }, if may_repeat { " maxOccurs='unbounded'" } else { "" }]
        .concat()
}

fn wrapped(shape: &Shape, member: &Member) -> String {
    let (name, inner, bounds) = (member.name, declaration(shape, member), bounds(member.wrapper_occurs));
    match member.wrapper {
        Wrapper::None => inner,
        Wrapper::Group => format!("<xs:sequence{bounds}>{inner}</xs:sequence>"),
        Wrapper::Element => {
            let inner =
                if member.is_attribute { inner } else { format!("<xs:sequence>{inner}</xs:sequence>") };
            format!(
                "<xs:element name='{name}Box'{bounds}><xs:complexType>{inner}</xs:complexType></xs:element>"
            )
        }
    }
}

fn declaration(shape: &Shape, member: &Member) -> String {
    let named = |name: String| (format!(" type='{name}'"), String::new());
    let (mut options, anonymous) = match member.content {
        Content::Scalar(scalar) => named(format!("xs:{}", scalar.name)),
        Content::Hex => named("xs:hexBinary".into()),
        Content::Enumeration(index) => named(format!("E{index}")),
        Content::Complex(index) => named(format!("T{index}")),
        Content::List(scalar) => (
            String::new(),
            format!("<xs:simpleType><xs:list itemType='xs:{}'/></xs:simpleType>", scalar.name),
        ),
        Content::Entry(scalar) => (
            String::new(),
            format!(
                "<xs:complexType><xs:simpleContent><xs:extension base='xs:{}'>\
                 <xs:attribute name='key' type='xs:string' use='required'/>\
                 </xs:extension></xs:simpleContent></xs:complexType>",
                scalar.name
            ),
        ),
    };
    if member.is_attribute {
        let usage = if member.occurs.may_lack { "" } else { " use='required'" };
        return format!("<xs:attribute name='{}'{options}{usage}>{anonymous}</xs:attribute>", member.field());
    }
    if member.is_nillable {
        options += " nillable='true'";
    }
    let default = match member.content {
        Content::Scalar(scalar) => Some(scalar.values[0].0),
        Content::Enumeration(index) => Some(shape.enumerations[index].values[0]),
        _ => None,
    };
    options.extend(default.filter(|_| member.has_default).map(|value| format!(" default='{value}'")));
    format!("<xs:element name='{}'{options}{}>{anonymous}</xs:element>", member.name, bounds(member.occurs))
}
