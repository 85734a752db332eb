//! Random ordinary documents, and damage to them.

use fastrand::Rng;

const PREFIXES: &[&str] = &["p", "q", "soapenv", "eightlen", "eightlen2", "xmlish", "пр"];
const LOCALS: &[&str] = &["a", "b", "id", "_x", "a.b-c9", "xmlnsx", "lang", "é", "名前", "a·\u{300}", "𐀀"];
const URIS: &[&str] = &["u", "urn:v", "http://example.org/a/namespace/longer/than/thirty-two/bytes", "urn:é"];
const BLANKS: &[&str] = &[" ", " ", " ", "\n", "\r\n", "\t", "  ", "\n                                  "];
const TEXTS: &[&str] = &[
    "x",
    "some words",
    " ",
    "\r\n",
    "\t",
    ">x",
    "]x",
    "]]x",
    "=",
    "/",
    "?",
    "-x",
    "é",
    "日本語",
    "😀",
    "\u{FFFD}",
    "\u{FEFF}",
    "\u{7F}\u{85}",
    "&amp;",
    "&lt;",
    "&gt;",
    "&apos;",
    "&quot;",
    "&#10;",
    "&#x10FFFF;",
    "&#0000065;",
];
/// What only a comment, a CDATA section or an instruction may hold.
const HIDDEN: &[&str] = &["<", "<a>", "</a>", "&", "&x;", "\"", "'", "<![CDATA[", "<?"];
const PROLOGS: &[&str] = &[
    "",
    "\n",
    "<?xml version=\"1.0\"?>",
    " <?xml version = '1.0' encoding='utf-8' ?>\r\n",
    "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n",
];
const DOCTYPES: &[&str] = &[
    "",
    "",
    "<!DOCTYPE a>",
    "<!DOCTYPE p:a SYSTEM 'a&b<.dtd' >",
    "<!DOCTYPE é PUBLIC \"-//A//B 1.0//EN\"\n\"a.dtd\">",
];
const DAMAGE: &[&[u8]] = &[
    b"<",
    b">",
    b"/",
    b"&",
    b";",
    b":",
    b"=",
    b"\"",
    b"'",
    b" ",
    b"-",
    b"--",
    b"1",
    b"]]>",
    b"?>",
    b"[",
    b"\0",
    b"\x0B",
    b"\x80",
    b"\xC3",
    b"\xC0\x80",
    b"\xED\xA0\x80",
    b"\xEF\xBF\xBE",
    b"\xEF\xBF\xBF",
    b"\xC3\x97",
    b"\xCC\x80",
    b"&#0;",
    b"&#xFFFE;",
    b"&#;",
    b"&#X41;",
    b"&#4294967361;",
    b"&nbsp;",
    b"<a>",
    b"</a>",
    b"<a/>",
    b"<!--",
    b"-->",
    b"<![CDATA[",
    b"<?xml ",
    b"<?XML?>",
    b"<?p:i?>",
    b"<!DOCTYPE a>",
    b"xml",
    b"xmlns",
    b"xmlns:",
    b"p:",
    b" a=\"\"",
    b" p:a=''",
    b" q:a=''",
    b" xmlns=''",
    b" xmlns:p=''",
    b" xmlns:p='u'",
    b" xmlns:q='u'",
    b" xmlns:xml='u'",
    b" xmlns:xmlns='u'",
    b" xmlns='http://www.w3.org/2000/xmlns/'",
    b" xmlns:p='http://www.w3.org/XML/1998/namespace'",
    b" xmlns:p='&#117;'",
];

/// A well-formed document that the fast path must take.
pub fn document(rng: &mut Rng) -> String {
    let elements = if rng.u8(..16) == 0 { rng.usize(..300) } else { rng.usize(..12) };
    let mut writer = Writer { rng, xml: String::new(), prefixes: Vec::new(), elements };
    writer.one_of(PROLOGS);
    writer.miscellany();
    writer.one_of(DOCTYPES);
    writer.miscellany();
    writer.element(0);
    writer.miscellany();
    writer.xml
}

/// Makes one small change, which more often than not is an error.
pub fn mutate(rng: &mut Rng, xml: &mut Vec<u8>) {
    let mut at = rng.usize(..=xml.len());
    if rng.bool() {
        at += xml[at..].iter().position(|byte| b"<> :=".contains(byte)).unwrap_or(0);
    }
    let span = at..xml.len().min(at + rng.usize(1..12));
    match rng.u8(..8) {
        0 => xml.truncate(at),
        1 => drop(xml.drain(span)),
        2 => drop(xml.splice(at..at, xml[span].to_vec())),
        3 => drop(xml.splice(at..xml.len().min(at + 1), [rng.u8(..)])),
        _ => drop(xml.splice(at..at, pick(rng, DAMAGE).iter().copied())),
    }
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

struct Writer<'r> {
    rng: &'r mut Rng,
    xml: String,
    prefixes: Vec<&'static str>,
    /// How many more elements to write.
    elements: usize,
}

impl Writer<'_> {
    fn one_of(&mut self, choices: &[&str]) {
        self.xml += pick(self.rng, choices);
    }

    fn rare_blank(&mut self) -> &'static str {
        if self.rng.u8(..12) == 0 { pick(self.rng, BLANKS) } else { "" }
    }

    fn text(&mut self) -> String {
        let pieces = pick(self.rng, &[0, 1, 1, 2, 12]);
        (0..pieces).map(|_| pick(self.rng, TEXTS)).collect()
    }

    fn hiding(&mut self, open: &str, close: &str) {
        let text = self.text() + pick(self.rng, HIDDEN) + " " + if close == "]]>" { "--" } else { "]]>" };
        self.xml.extend([open, if self.rng.u8(..4) == 0 { "" } else { &text }, close]);
    }

    fn miscellany(&mut self) {
        match self.rng.u8(..8) {
            0 => self.hiding("<!--", "-->"),
            1 => self.hiding("<?xml-stylesheet ", "?>"),
            2 => self.one_of(BLANKS),
            _ => {}
        }
    }

    fn local(&mut self) -> String {
        if self.rng.u8(..6) == 0 { "n".repeat(self.rng.usize(1..70)) } else { pick(self.rng, LOCALS).into() }
    }

    fn qualified(&mut self, local: &str) -> String {
        match self.prefixes.get(self.rng.usize(..=3 * self.prefixes.len())) {
            Some(prefix) => format!("{prefix}:{local}"),
            None if local == "lang" => "xml:lang".into(),
            None => local.into(),
        }
    }

    fn attributes(&mut self) -> Vec<(String, String)> {
        let mut attributes = Vec::new();
        for &prefix in PREFIXES {
            if self.rng.u8(..24) == 0 {
                self.prefixes.push(prefix);
                attributes.push((format!("xmlns:{prefix}"), pick(self.rng, URIS).into()));
            }
        }
        if self.rng.u8(..10) == 0 {
            attributes.push(("xmlns".into(), if self.rng.bool() { pick(self.rng, URIS) } else { "" }.into()));
        }
        let mut locals: Vec<_> = (0..pick(self.rng, &[0, 0, 1, 2, 5])).map(|_| self.local()).collect();
        locals.sort();
        locals.dedup();
        attributes.extend(locals.iter().map(|local| (self.qualified(local), self.text())));
        self.rng.shuffle(&mut attributes);
        attributes
    }

    fn element(&mut self, depth: usize) {
        let in_scope = self.prefixes.len();
        let (attributes, local) = (self.attributes(), self.local());
        let name = self.qualified(&local);
        self.xml.extend(["<", &name]);
        for (name, value) in attributes {
            let (quote, other) = pick(self.rng, &[("\"", ""), ("\"", ""), ("\"", "'"), ("'", "\"")]);
            let other = if value.is_empty() { "" } else { other };
            let parts = [pick(self.rng, BLANKS), &name, self.rare_blank(), "=", self.rare_blank()];
            self.xml.extend(parts.into_iter().chain([quote, &value, other, quote]));
        }
        let blank = self.rare_blank();
        if depth > 0 && self.rng.u8(..4) == 0 {
            self.xml.extend([blank, "/>"]);
        } else {
            self.xml.extend([blank, ">"]);
            self.content(depth);
            let blank = self.rare_blank();
            self.xml.extend(["</", &name, blank, ">"]);
        }
        self.prefixes.truncate(in_scope);
    }

    fn content(&mut self, depth: usize) {
        loop {
            let text = self.text();
            self.xml += &text;
            match self.rng.u8(..16) {
                0 => self.hiding("<![CDATA[", "]]>"),
                1..4 => self.miscellany(),
                _ => {}
            }
            if self.elements == 0 || depth > 0 && self.rng.u8(..5) < 3 {
                return;
            }
            self.elements -= 1;
            self.element(depth + 1);
        }
    }
}
