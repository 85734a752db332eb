//! Prefixes, and the name tests that use them.

use crate::syntax::{Declaration, Qualifier};
use crate::tpq::{Kind, NameTest, Uris};
use crate::{Error, Span, nearest};

const XML: &str = "http://www.w3.org/XML/1998/namespace";
/// The namespace of `xsi:type` and `xsi:nil`.
pub const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
const PREDECLARED: [(&str, &str); 3] =
    [("xml", XML), ("xs", "http://www.w3.org/2001/XMLSchema"), ("xsi", XSI)];

/// A prefix bound to a URI.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Namespace {
    /// `None` for the default element namespace.
    pub prefix: Option<String>,
    /// The namespace or its alternatives; `None` for any namespace or none.
    pub uris: Option<Uris>,
}

impl Namespace {
    /// A binding to one URI.
    pub fn new(prefix: Option<&str>, uri: &str) -> Self {
        Namespace { prefix: prefix.map(str::to_owned), uris: Some(Uris::new([uri])) }
    }
}

/// The prefixes of a query. Later entries hide earlier ones.
pub(crate) struct Prefixes(pub Vec<Namespace>);

impl Prefixes {
    pub fn new(shared: &[Namespace], prolog: &[Declaration]) -> Result<Self, Error> {
        let predeclared = PREDECLARED.map(|(prefix, uri)| Namespace::new(Some(prefix), uri));
        let mut prefixes = Prefixes([&predeclared, shared].concat());
        prefixes.declare(prolog).map(|()| prefixes)
    }

    pub fn test(
        &self,
        kind: Kind,
        qualifier: &Qualifier,
        local: Option<&str>,
        span: Span,
    ) -> Result<NameTest, Error> {
        let namespace = match qualifier {
            Qualifier::Any => None,
            Qualifier::None if kind == Kind::Attribute => Some(Uris::new([""])),
            Qualifier::None => self.namespace(None).unwrap_or_else(|| Some(Uris::new([""]))),
            Qualifier::Uri(uri) => Some(Uris::new([uri])),
            Qualifier::Prefix(prefix) => {
                self.namespace(Some(prefix)).ok_or_else(|| self.unknown_prefix(prefix, span))?
            }
        };
        Ok(NameTest { kind, namespace, local: local.map(str::to_owned) })
    }

    fn declare(&mut self, prolog: &[Declaration]) -> Result<(), Error> {
        let mut declared = std::collections::HashSet::new();
        for Declaration { prefix, uri, span } in prolog {
            if matches!(prefix.as_deref(), Some("xml" | "xmlns")) {
                let error = Error::new(*span, "the prefixes `xml` and `xmlns` cannot be declared");
                return Err(error.help("remove the declaration: `xml:` is predeclared"));
            }
            if !declared.insert(prefix) {
                let what =
                    prefix.as_ref().map_or("the default namespace".into(), |p| format!("the prefix `{p}`"));
                return Err(
                    Error::new(*span, format!("{what} is declared twice")).help("remove one declaration")
                );
            }
            self.0.push(Namespace::new(prefix.as_deref(), uri));
        }
        Ok(())
    }

    fn namespace(&self, prefix: Option<&str>) -> Option<Option<Uris>> {
        let found = self.0.iter().rev().find(|known| known.prefix.as_deref() == prefix);
        found.map(|known| known.uris.clone()).filter(|uris| uris.as_ref().and_then(Uris::only) != Some(""))
    }

    fn unknown_prefix(&self, prefix: &str, span: Span) -> Error {
        let known = self.0.iter().filter_map(|known| known.prefix.as_deref());
        let declare = format!("start the query with `declare namespace {prefix} = \"...\";`");
        let help = match nearest(prefix, known.filter(|known| *known != prefix && prefix.len() > 1)) {
            Some(known) => format!("did you mean `{known}`? If not, {declare}"),
            None => declare,
        };
        Error::new(span, format!("unknown prefix `{prefix}`")).help(help)
    }
}
