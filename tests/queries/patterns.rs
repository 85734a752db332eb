//! `matches()`, `replace()` and `tokenize()`: their flags and their size.

use twig_runtime::{Document, twig};

macro_rules! gives {
    ($($query:literal => $expected:literal;)*) => {$(
        let doc = Document::parse("<a/>").unwrap();
        let shown: Vec<_> = twig!($query).run(&doc).map(|row| row.to_string()).collect();
        assert_eq!(shown.join("|"), $expected, "{}", $query);
    )*};
}

#[test]
fn long_repetitions_build() {
    gives! {
        r"matches('é', '^\w{1,255}$'), matches('-', '\w{1,500}')" => "true|false";
    }
}

#[test]
fn only_characters_and_ranges_ignore_case() {
    gives! {
        r"replace('aBc', '\p{Lu}', '#', 'i'), replace('aBc', '\P{Lu}', '#', 'i')" => "a#c|#B#";
        r"replace('aBcC', '[\p{Lu}a]', '#', 'i'), replace('aABc', '[^\p{Ll}b]', '#', 'i')" => "##c#|a#Bc";
        r"replace('aIoB', '[A-Z-[IO]]', '#', 'i'), replace('qQr', '[^Q]', '#', 'i')" => "#Io#|qQ#";
        r"replace('aAb', '[a-z-[\p{Lu}]]', '#', 'i'), tokenize('aXbxc', '\p{Lu}', 'i')" => "#A#|a|bxc";
        r"matches('&#x212A;', '[A-Z]', 'i'), matches('&#x212A;', '\p{IsBasicLatin}', 'i')" => "true|false";
        r"matches('µ', '\i', 'i'), matches('É.', 'é.', 'iq'), matches('ABab', '^(ab){2}$', 'i')" => "false|true|true";
    }
}

#[test]
fn no_line_starts_or_ends_after_a_final_line_feed() {
    gives! {
        r"matches('a&#10;b&#10;', '^\s*$', 'm'), matches('a&#10;&#10;', '^$', 'm'), matches('', '^$', 'm')" => "false|true|true";
        r"matches('a&#10;', 'a$', 'm'), matches('a&#10;', '\n$', 'm'), matches('a&#10;', '\n^', 'm')" => "true|false|false";
        r"replace('a&#10;b &#10;', '\s+$', '#', 'm'), replace('a&#10; b&#10;', '\n^ *', '#', 'm')" => "a\nb#\n|a#b\n";
        r"replace('a&#10;b&#10;', '^(.+)$', '[$1]', 'ms'), tokenize('a&#10;b&#10;', '\n^', 'm')" => "[a\nb]\n|a|b\n";
        r"replace('a&#10;b&#10;', '^.\n', '#', 'm'), replace('a&#10;', '$\s+', '#', 'm')" => "##|a#";
    }
}

#[test]
fn a_carriage_return_ends_no_line() {
    gives! {
        r"matches('a&#13;b', 'a$|^b', 'm'), matches('a&#13;&#10;', 'a\r$', 'm'), matches('&#13;', '^[^\r]', 'm')" => "false|true|false";
        r"replace('é&#13;&#10;b', '^([^\n]+)$', '[$1]', 'm')" => "[é\r]\n[b]";
    }
}

#[test]
#[expect(deprecated, reason = "these are the patterns that get a warning")]
fn patterns_of_other_dialects_keep_their_reading() {
    gives! {
        "matches('b', '[[:alpha:]]'), matches('a]', '[[:alpha:]]'), matches('A]', '[[:alpha:]]', 'i')" => "false|true|true";
        r"matches('a', '[a-z0-9_.-\w]'), matches('@]', '[a-z0-9_.-\w]')" => "false|true";
        "matches('b', '[a-z&amp;&amp;[^aeiou]]'), matches('e]', '[a-z&amp;&amp;[^aeiou]]')" => "false|true";
        "matches(']', '^[]a]$', 'im'), matches('aa', 'a++a')" => "true|true";
    }
}
