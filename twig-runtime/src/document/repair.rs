//! What `ParseOptions::repair` changed in a document.

use std::fmt;

use super::Document;

/// The start of the namespace that an undeclared prefix gets. The prefix follows it.
pub(crate) const UNDECLARED: &str = "urn:twig:undeclared:";

/// A fault that was repaired, at its offset in what was written.
#[derive(Clone, Debug)]
pub(crate) struct Slip {
    pub at: u32,
    pub kind: SlipKind,
}

#[derive(Clone, Debug)]
pub(crate) enum SlipKind {
    Character(u32),
    Surrogates,
    Padding,
    Ampersand,
    Entity(Box<str>),
    Prefix(Box<str>),
    LateDeclaration,
    /// The encoding that was declared.
    Label(&'static str),
}

/// One change that [`ParseOptions::repair`](crate::ParseOptions::repair) made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repair {
    position: (u64, u64),
    cause: String,
}

impl Repair {
    pub(crate) fn new(kind: &SlipKind, position: (u64, u64)) -> Self {
        let cause = match kind {
            SlipKind::Character(code) => {
                format!("the character U+{code:04X} is not allowed in XML, and is read as U+FFFD")
            }
            SlipKind::Surrogates => "two references to surrogates are read as one character".into(),
            SlipKind::Padding => "control characters outside the root element are dropped".into(),
            SlipKind::Ampersand => "a bare `&` is read as `&amp;`".into(),
            SlipKind::Entity(name) => {
                format!("the entity `&{name};` is unknown or external, and is kept as written")
            }
            SlipKind::Prefix(prefix) => {
                format!(
                    "the prefix `{prefix}` is not declared, and gets the namespace `{UNDECLARED}{prefix}`"
                )
            }
            SlipKind::LateDeclaration => {
                "the XML declaration is read although it does not stand first".into()
            }
            SlipKind::Label(name) => {
                format!("the declared encoding is {name}, but the text is read as UTF-8")
            }
        };
        Repair { position, cause }
    }

    /// The line, from 1.
    pub fn line(&self) -> u64 {
        self.position.0
    }

    /// The column, in characters from 1.
    pub fn column(&self) -> u64 {
        self.position.1
    }

    /// What was wrong, and how it was read.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}: {}", self.line(), self.column(), self.cause)
    }
}

impl Document<'_> {
    /// What [`ParseOptions::repair`](crate::ParseOptions::repair) changed, in document order. A record
    /// has the changes in its own text. A saved index has the repaired text, but not this list.
    pub fn repairs(&self) -> impl Iterator<Item = Repair> {
        self.source.repairs()
    }
}
