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
        // Java's `MacCyrillic` differs from this in three characters, so here the dash matters.
        let bare = if label == "mac-cyrillic" {
            "x-mac-cyrillic".into()
        } else {
            label.replace(['-', ' ', ':'], "")
        };
        let page = code_page(&bare);
        let alias = match (page, bare.as_str()) {
            (Some(367 | 20127), _)
            | (_, "ascii" | "usascii" | "us" | "csascii" | "ascii7" | "646" | "iso646us" | "isoir6")
            | (_, "iso646.irv1983" | "iso646.irv1991" | "ansix3.41968" | "ansix341968" | "ansix3.41986") => {
                return Some(Charset::Ascii);
            }
            (Some(932), _) | (_, "shiftjis" | "mskanji" | "cswindows31j") => "shift_jis",
            (Some(936 | 54936), _)
            | (_, "euccn" | "xeuccn" | "xmswin936" | "gb180302000" | "gb180302022") => "gb18030",
            (_, "gb231280" | "gb23121980" | "eucgb2312cn") => "gbk",
            (Some(949 | 51949), _) | (_, "euckr" | "uhc" | "5601" | "ksc56011987" | "ksx1001") => "euc-kr",
            (Some(950), _) | (_, "big5tw" | "big5hk" | "big5hkscs" | "hkscs") => "big5",
            (Some(20932 | 51932), _)
            | (_, "eucjp" | "xeucjp" | "eucjis" | "ujis" | "extendedunixcodepackedformatforjapanese") => {
                "euc-jp"
            }
            (
                _,
                "iso2022jp" | "jis" | "jisencoding" | "csjisencoding" | "windowsiso2022jp"
                | "xwindowsiso2022jp",
            ) => "iso-2022-jp",
            (Some(866), _) => "ibm866",
            (Some(20866), _) | (_, "koi8r") => "koi8-r",
            (Some(21866), _) | (_, "koi8u") => "koi8-u",
            (Some(10000), _) | (_, "macroman" | "xmacroman") => "macintosh",
            (Some(1200), _)
            | (
                _,
                "utf16"
                | "u16"
                | "utf16le"
                | "xutf16le"
                | "xutf16lebom"
                | "ucs2"
                | "unicodelittle"
                | "unicodelittleunmarked",
            ) => "utf-16le",
            (Some(1201), _) | (_, "utf16be" | "xutf16be" | "unicodebig" | "unicodebigunmarked") => "utf-16be",
            (Some(65001), _) | (_, "utf8sig" | "utf" | "u8" | "utf8ucs2" | "utf8ucs4") => "utf-8",
            (
                _,
                "tis620" | "tis6200" | "tis620.2533" | "tis62025290" | "tis62025291" | "isoir166" | "xibm874",
            ) => "windows-874",
            (Some(page @ (874 | 1250..=1258)), _) => &format!("windows-{page}"),
            // IBM's numbers for the same with the euro sign.
            (Some(page @ (5346..=5350 | 5353)), _) => &format!("windows-{}", page - 4096),
            _ => &iso_8859_part(page, &bare).map_or_else(|| bare.clone(), |part| format!("iso-8859-{part}")),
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

/// The number in a name such as `cp1252`. `bare` is in lower case and has no separators.
fn code_page(bare: &str) -> Option<u32> {
    let after = |prefix: &&str| bare.strip_prefix(prefix)?.parse().ok();
    // Alone, these three are Microsoft's pages to Python, and IBM's other ones to Java.
    let alone = || bare.parse().ok().filter(|page| !matches!(page, 932 | 949 | 950));
    ["cp", "windows", "win", "ms", "ibm", "xwindows", "ansi"].iter().find_map(after).or_else(alone)
}

/// Which part of ISO 8859 a code page or a `bare` name is.
fn iso_8859_part(page: Option<u32>, bare: &str) -> Option<u32> {
    Some(match (page, bare) {
        (Some(page @ 28591..=28606), _) => page - 28590,
        (Some(819), _) | (_, "latin" | "8859" | "iso8859") => 1,
        (Some(page @ 912..=915), _) => page - 910,
        (Some(1089), _) => 6,
        (Some(813), _) => 7,
        (Some(916), _) => 8,
        (Some(920), _) => 9,
        (_, "thai") => 11,
        (Some(921), _) | (_, "latin7" | "l7" | "xibm921") => 13,
        (_, "latin8" | "l8" | "isoceltic" | "isoir199") => 14,
        (Some(923), _) | (_, "latin9" | "latin0" | "csisolatin0" | "iso885915fdis") => 15,
        (_, "latin10" | "l10" | "isoir226") => 16,
        _ => {
            let digits = ["8859", "iso8859", "csiso8859", "xiso8859"]
                .iter()
                .find_map(|prefix| bare.strip_prefix(prefix))?;
            let number: u32 = digits.parse().ok()?;
            // The year of the edition may follow.
            if (1987..=2003).contains(&(number % 10_000)) { number / 10_000 } else { number }
        }
    })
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

    #[test]
    fn the_names_of_python_and_java_are_known() {
        for (name, labels) in [
            (
                "US-ASCII",
                "646 us csASCII iso-ir-6 ansi_x3_4_1968 ANSI_X3.4-1986 ISO_646.irv:1991 iso_646.irv_1991",
            ),
            ("windows-1252", "8859_1 8859 819 latin iso_8859_1_1987 1252 cp5348"),
            ("windows-1251", "ansi-1251 cp5347"),
            ("windows-1254", "8859_9 ibm-920 iso_8859_9_1989"),
            ("windows-1257", "cp5353"),
            ("windows-874", "TIS620 tis620.2533 tis_620_2529_1 thai iso_8859_11_2001 x-iso-8859-11 874"),
            ("ISO-8859-2", "8859_2 cp912 iso_8859_2_1987"),
            ("ISO-8859-5", "ibm915"),
            ("ISO-8859-6", "cp1089"),
            ("ISO-8859-7", "813"),
            ("ISO-8859-8", "cp916"),
            ("ISO-8859-8-I", "ISO-8859-8-I"),
            ("ISO-8859-10", "iso_8859_10_1992"),
            ("ISO-8859-13", "8859_13 latin7 cp921"),
            ("ISO-8859-14", "l8 iso_celtic"),
            ("ISO-8859-15", "LATIN0 csISO885915 IBM-923 ISO8859_15_FDIS"),
            ("ISO-8859-16", "iso8859_16 ISO_8859-16:2001 latin10"),
            ("macintosh", "x-MacRoman"),
            ("x-mac-cyrillic", "mac_cyrillic x-mac-cyrillic"),
            ("Big5", "big5hkscs hkscs big5_tw"),
            ("gb18030", "936 gb18030_2000 x-EUC-CN"),
            ("GBK", "gb2312-80 gb2312_1980"),
            ("EUC-KR", "ks_x_1001 5601"),
            ("EUC-JP", "ujis x-eucjp"),
            ("Shift_JIS", "mskanji csWindows31J"),
            ("ISO-2022-JP", "iso2022_jp JIS x-windows-iso2022jp"),
            ("UTF-8", "u8 utf8_ucs4"),
            ("UTF-16LE", "UnicodeLittleUnmarked x-UTF-16LE-BOM"),
            ("UTF-16BE", "UnicodeBig X-UTF-16BE"),
        ] {
            for label in labels.split(' ') {
                assert_eq!(Charset::for_label(label.as_bytes()).map(Charset::name), Some(name), "{label}");
            }
        }
    }

    #[test]
    fn an_encoding_that_is_only_similar_is_unknown() {
        let labels = "MacCyrillic x-MacCyrillic x-MacUkraine mac_iceland x_mac_japanese 932 949 950 x-IBM949 cp943 cp922 \
                      iso2022_jp_2 iso2022_kr shift_jis_2004 euc_jisx0213 Big5_HKSCS_2001 8859_12 8859_17 8859_1987";
        for label in labels.split(' ') {
            assert_eq!(Charset::for_label(label.as_bytes()), None, "{label}");
        }
    }
}
