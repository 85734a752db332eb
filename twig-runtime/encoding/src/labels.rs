//! The names of encodings.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, X_USER_DEFINED};

/// An encoding that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charset {
    /// Apart from the rest, since encoding_rs would read other bytes under this name as windows-1252.
    Ascii,
    /// Any other.
    Other(&'static Encoding),
}

impl Charset {
    /// The default.
    pub const UTF_8: Charset = Charset::Other(UTF_8);

    /// Its usual name.
    pub fn name(self) -> &'static str {
        match self {
            Charset::Ascii => "US-ASCII",
            Charset::Other(encoding) => encoding.name(),
        }
    }

    /// Whether it is UTF-16, in either byte order.
    #[inline]
    pub fn is_utf16(self) -> bool {
        matches!(self, Charset::Other(encoding) if encoding == UTF_16LE || encoding == UTF_16BE)
    }

    /// For bytes that are plainly not UTF-16. Programs that build XML in a UTF-16 string declare that
    /// encoding, and then send UTF-8.
    #[inline]
    pub fn eight_bit(self) -> Charset {
        if self.is_utf16() { Charset::UTF_8 } else { self }
    }

    /// Takes the labels of the WHATWG Encoding Standard, and those of Windows, Java and Python.
    pub fn for_label(label: &[u8]) -> Option<Charset> {
        if label.eq_ignore_ascii_case(b"utf-8") {
            return Some(Charset::UTF_8);
        }
        let written = str::from_utf8(label).ok()?.trim();
        let label = written.to_ascii_lowercase().replace('_', "-");
        let bare = label.replace(['-', ' '], "");
        let page = ["cp", "windows", "win", "ms", "ibm", "xwindows"]
            .iter()
            .find_map(|prefix| bare.strip_prefix(prefix)?.parse::<u32>().ok());
        let alias = match (page, bare.as_str()) {
            (Some(367 | 20127), _) | (_, "ascii" | "usascii" | "iso646us" | "ansix3.41968") => {
                return Some(Charset::Ascii);
            }
            (Some(932), _) | (_, "shiftjis") => "shift_jis",
            (Some(936 | 54936), _) | (_, "euccn") => "gb18030",
            (Some(949 | 51949), _) | (_, "euckr" | "uhc" | "ksc56011987") => "euc-kr",
            (Some(950), _) => "big5",
            (Some(20932 | 51932), _) | (_, "eucjp") => "euc-jp",
            (Some(866), _) => "ibm866",
            (Some(20866), _) | (_, "koi8r") => "koi8-r",
            (Some(21866), _) | (_, "koi8u") => "koi8-u",
            (Some(10000), _) | (_, "macroman") => "macintosh",
            (Some(1200), _) | (_, "utf16" | "utf16le" | "ucs2") => "utf-16le",
            (Some(1201), _) | (_, "utf16be") => "utf-16be",
            (Some(65001), _) | (_, "utf8sig") => "utf-8",
            (Some(page @ (874 | 1250..=1258)), _) => &format!("windows-{page}"),
            (Some(page @ 28591..=28606), _) => &format!("iso-8859-{}", page - 28590),
            (_, "latin9") => "iso-8859-15",
            _ => &bare,
        };
        let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
        known(alias)
            .or_else(|| known(written))
            .or_else(|| known(&label))
            .or_else(|| known(&label.replace('-', "_")))
            .filter(|&encoding| encoding != X_USER_DEFINED)
            .map(Charset::Other)
    }
}

#[cfg(test)]
mod tests {
    use super::Charset;

    #[test]
    fn a_label_can_mix_dashes_and_underscores() {
        for (label, name) in
            [("GB_2312-80", "GBK"), ("ISO_8859-2:1987", "ISO-8859-2"), ("ISO8859_2", "ISO-8859-2")]
        {
            assert_eq!(Charset::for_label(label.as_bytes()).map(Charset::name), Some(name));
        }
    }
}
