//! Bytes to characters.

use twig_runtime::{Document, ErrorKind, ParseOptions};

use crate::{assert_says, read, read_with, refusal, utf16};

fn declaring(label: &str, text: &[u8]) -> Vec<u8> {
    [format!("<?xml version='1.0' encoding='{label}'?>\n<a>").as_bytes(), text, b"</a>"].concat()
}

#[test]
fn legacy_encodings_are_read_under_their_many_names() {
    let cases: [(&[&str], &[u8], &str); 15] = [
        (&["ISO-8859-1", "latin1", "latin-1", "Windows-1252", "Cp1252", "ISO8859_1"], b"\xE9\x80", "é€"),
        (&["ISO-8859-2", "windows-28592"], b"\xB9", "š"),
        (&["windows-1251", "win-1251"], b"\xFF", "я"),
        (&["KOI8-R", "koi8_r", "cp20866"], b"\xD1", "я"),
        (&["Shift_JIS", "shift-jis", "SJIS", "cp932", "MS932", "Windows-31J"], b"\x95\x5C", "表"),
        (&["EUC-KR", "cp949", "ks_c_5601-1987", "euc_kr"], b"\xC7\xD1", "한"),
        (&["GBK", "gb2312", "cp936"], b"\xD6\xD0", "中"),
        (&["Big5", "cp950"], b"\xA4\xA4", "中"),
        (&["8859_1", "iso_8859_1_1987"], b"\xE9", "é"),
        (&["iso8859_16", "latin10"], b"\xAA", "Ș"),
        (&["mac_cyrillic"], b"\xDF\xA2", "яҐ"),
        (&["TIS620", "thai"], b"\xA1", "ก"),
        (&["big5hkscs"], b"\x88\x56", "Ā"),
        (&["iso2022_jp", "JIS"], b"\x1B$BI=\x1B(B", "表"),
        (&["utf8", "cp65001", "UTF-16", "utf-8-sig"], "é".as_bytes(), "é"),
    ];
    for (labels, bytes, text) in cases {
        for label in labels {
            assert_eq!(read(declaring(label, bytes)), format!("a\"{text}\""), "{label}");
        }
    }
}

#[test]
fn utf16_is_read_with_and_without_a_mark() {
    for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        for start in
            ["", "\u{FEFF}", "\n<?xml version='1.0' encoding='UTF-16'?>", "\u{FEFF}<?xml version='1.0'?>"]
        {
            assert_eq!(read(utf16(&format!("{start}<a>é😀</a>"), to_bytes)), "a\"é😀\"");
        }
    }
}

#[test]
fn blank_space_can_precede_the_declaration() {
    assert_eq!(read([b"\r\n  ", &declaring("latin1", b"\xE9")[..]].concat()), "a\"é\"");
    assert_eq!(read("\u{FEFF}\n<?xml version='1.0'?><a/>"), "a");
}

#[test]
fn the_callers_encoding_goes_before_the_declaration_but_not_the_mark() {
    let options = ParseOptions::new().encoding("windows-1251");
    assert_eq!(read_with(&options, declaring("UTF-8", b"\xFF")), "a\"я\"");
    assert_eq!(read_with(&options, "\u{FEFF}<a>я</a>"), "a\"я\"");
    assert_says(
        &ParseOptions::new().encoding("klingon").parse(b"<a/>").unwrap_err(),
        "\"klingon\" is not supported",
    );
}

#[test]
fn text_is_already_decoded() {
    let xml = "\u{FEFF}<?xml version='1.0' encoding='Shift_JIS'?><a>é</a>";
    assert_eq!(Document::parse(xml).unwrap().root().text(), "é");
    assert_eq!(Document::parse(xml.to_owned()).unwrap().root().text(), "é");
}

#[test]
fn wrong_bytes_are_refused_with_their_place() {
    let cases = [
        (
            declaring("UTF-8", b"ab\xE9 "),
            (2, 6),
            "0xE9 is not valid UTF-8; the document is probably in a legacy",
        ),
        (declaring("Shift_JIS", b"\x95\x5C\x81 "), (2, 5), "not valid Shift_JIS"),
        (declaring("US-ASCII", "é".as_bytes()), (2, 4), "not valid US-ASCII"),
        (declaring("cp437", b""), (1, 31), "\"cp437\" is not supported"),
        ([b"\xEF\xBB\xBF", &declaring("latin1", b"")[..]].concat(), (1, 31), "first bytes show UTF-8"),
        (b"<\0a\0>\0\0\xD8<\0".to_vec(), (1, 4), "not valid UTF-16LE"),
        (b"\xFF\xFE\0\0<\0\0\0".to_vec(), (1, 1), "UTF-32"),
    ];
    for (bytes, position, words) in cases {
        let error = refusal(bytes);
        assert_eq!(
            (error.kind(), (error.line(), error.column())),
            (ErrorKind::Encoding, position),
            "{error}"
        );
        assert_says(&error, words);
    }
}
