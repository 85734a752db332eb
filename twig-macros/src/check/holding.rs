//! What valid documents can hold at a place in a schema. It may say too much, but never too little.

/// How a text is spelt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lexical {
    Boolean,
    /// Also any other type all of whose spellings are an integer's, as with the pattern `[0-9]+`.
    Integer,
    Decimal,
    Double,
    Base64,
    Hex,
    Other,
}

/// A type that a text can have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextType {
    pub lexical: Lexical,
    /// For messages: the nearest built-in type, such as `xs:date`, or a DTD's `CDATA`.
    pub name: String,
    /// The enumeration or the `fixed` value, trimmed.
    pub values: Option<Vec<String>>,
    /// A valid node's trimmed text is literally one of `values`. Not so for numbers, where `01` is `1`.
    pub is_exact: bool,
    /// False where the schema says nothing of the text.
    pub is_declared: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Holding {
    /// It can have child elements.
    pub has_children: bool,
    pub is_nillable: bool,
    /// Blank is valid whatever `texts` says: the element has a `default` or `fixed`, or empty content.
    pub may_be_blank: bool,
    /// Every type that its text can have, with the members of a union apart. A list is one `Other`, and so
    /// is mixed content or the text of child elements.
    pub texts: Vec<TextType>,
    /// The same for each blank-separated word.
    pub words: Vec<TextType>,
}

/// What `xsi:type` can say at a place.
#[derive(Debug)]
pub struct XsiTypes {
    /// The namespace and local name of each type that is neither abstract nor blocked, the declared one too.
    pub names: Vec<(String, String)>,
    /// An element is valid without `xsi:type`.
    pub may_lack: bool,
    /// The names cannot be listed.
    pub is_open: bool,
}
