//! Every function of the language, with the values that XPath gives it.

use std::borrow::Cow;

use twig_runtime::{ConversionError, Decimal, Document, twig};

const XML: &str = "<r xml:lang='en-GB' xmlns:p='urn:p'><n>3</n><n>-1.5</n><n>3</n><p:s> a  Bé </p:s></r>";

/// A value as its text, and an error as its kind.
trait Shown {
    fn shown(self) -> String;
}

macro_rules! displayed {
    ($($type:ty),*) => {$(
        impl Shown for $type {
            fn shown(self) -> String {
                self.to_string()
            }
        }
    )*};
}

displayed!(bool, i128, f64, Decimal, Cow<'_, str>);

impl<T: Shown> Shown for Result<T, ConversionError> {
    fn shown(self) -> String {
        self.map_or_else(|error| format!("{:?}", error.kind()), T::shown)
    }
}

macro_rules! table {
    ($($name:literal: $($query:literal => $expected:literal),+;)*) => {
        #[test]
        fn each_function_gives_its_values() {
            let document = Document::parse(XML).unwrap();
            $($(
                assert!($query.contains(concat!($name, "(")), "{} is not in {}", $name, $query);
                let rows: Vec<_> = twig!($query).run(&document).map(Shown::shown).collect();
                assert_eq!(rows.join("|"), $expected, "{}", $query);
            )+)*
        }

        #[test]
        fn no_function_is_left_out() {
            let mut known: Vec<_> = twig_parser::function_names().collect();
            let mut tested = [$($name),*];
            known.sort_unstable();
            tested.sort_unstable();
            assert_eq!(known, tested);
        }
    };
}

table! {
    "abs": "//n/abs(.)" => "3|1.5|3", "abs(//none)" => "";
    "avg": "avg(//n)" => "1.5", "avg(//none)" => "";
    "boolean": "boolean(//n), boolean(''), boolean(0), boolean('0')" => "true|false|false|true";
    "ceiling": "//n/ceiling(.)" => "3|-1|3";
    "concat": "concat(//n[1], '-', //none, 1 = 1)" => "3-true";
    "contains": "contains(//*:s, 'Bé'), contains('a', 'A'), contains(//none, '')" => "true|false|true";
    "count": "count(//n), count(//none), count((1, 1))" => "3|0|2";
    "data": "data(//n)" => "3|-1.5|3";
    "distinct-values": "distinct-values(//n)" => "3|-1.5";
    "empty": "empty(//none), empty(//n)" => "true|false";
    "ends-with": "ends-with(//*:s, 'é '), ends-with('ab', 'a')" => "true|false";
    "exactly-one": "string(exactly-one(/r/@*))" => "en-GB", "string(exactly-one(//none))" => "Missing";
    "exists": "exists(//none), exists(//n)" => "false|true";
    "false": "false()" => "false";
    "floor": "//n/floor(.)" => "3|-2|3";
    "lang": "//n[1]/(lang('EN'), lang('en-US'), lang('e'))" => "true|false|false";
    "last": "//n[last() - 1]/string()" => "-1.5";
    "local-name": "local-name(//*:s), local-name(//none)" => "s|";
    "lower-case": "lower-case('ÀB')" => "àb";
    "matches": "matches(//*:s, 'b', 'i'), matches(//*:s, '^a')" => "true|false",
        "let $p := '^-' return count(//n[matches(., concat($p, '1'))])" => "1";
    "max": "max(//n)" => "3", "max(('b', 'a'))" => "b";
    "min": "min(//n)" => "-1.5", "min(//none)" => "";
    "name": "name(//*:s), name(/r/@*)" => "p:s|xml:lang";
    "namespace-uri": "namespace-uri(//*:s), namespace-uri(/r)" => "urn:p|";
    "normalize-space": "normalize-space(//*:s)" => "a Bé";
    "not": "not(//none), not('a')" => "true|false";
    "number": "number(//n[2]), number('x'), number(true())" => "-1.5|NaN|1";
    "one-or-more": "count(one-or-more(//n))" => "3", "count(one-or-more(//none))" => "Missing";
    "position": "//n/position()" => "1|2|3";
    "replace": "replace('abab', '(a)b', '$1-')" => "a-a-";
    "reverse": "reverse((1, 2, 3))" => "3|2|1";
    "root": "name(root(//n[1])/*)" => "r";
    "round": "//n/round(.)" => "3|-1|3", "round(1.255e1, 1), round(2.5e0)" => "12.6|3";
    "starts-with": "starts-with(//*:s, ' a'), starts-with('ab', 'b')" => "true|false";
    "string": "string(/r/n[2]), string(1e6), string(//none)" => "-1.5|1.0E6|";
    "string-join": "string-join(//n, '+'), string-join(//n)" => "3+-1.5+3|3-1.53";
    "string-length": "string-length(//*:s)" => "7";
    "string-to-codepoints": "string-to-codepoints('aé')" => "97|233";
    "subsequence": "subsequence((1, 2, 3, 4), 1.5, 2), subsequence((5, 6), 2)" => "2|3|6";
    "substring": "substring('aébc', 2, 2), substring('abc', 0), substring('abc', 1.5, 0.4)" => "éb|abc|";
    "substring-after": "substring-after('a-b-c', '-'), substring-after('a', 'x')" => "b-c|";
    "substring-before": "substring-before('a-b-c', '-'), substring-before('a', 'x')" => "a|";
    "sum": "sum(//n), sum(//none), sum(//none, 7)" => "4.5|0|7";
    "tokenize": "tokenize(//*:s)" => "a|Bé", "tokenize(',a,,b', ',')" => "|a||b";
    "translate": "translate('abcé', 'éab', 'eA')" => "Ace";
    "true": "true()" => "true";
    "upper-case": "upper-case('aéß')" => "AÉSS";
    "zero-or-one": "count(zero-or-one(//none))" => "0", "count(zero-or-one(//n))" => "Several";
    "xs:boolean": "xs:boolean('1')" => "true", "xs:boolean('yes')" => "Invalid";
    "xs:date": "string(xs:date(' 2024-02-29 '))" => "2024-02-29", "xs:date('2023-02-29')" => "Invalid";
    "xs:dateTime": "xs:dateTime('2024-01-01T01:00:00+01:00') = xs:dateTime('2024-01-01T00:00:00Z')" => "true";
    "xs:decimal": "xs:decimal('0.1') + xs:decimal('0.2')" => "0.3",
        "string((xs:decimal('0.00') - xs:decimal('0.00')) * //n[1])" => "0",
        "xs:decimal('79228162514264337593543950335') idiv 2" => "39614081257132168796771975167";
    "xs:double": "xs:double('1e2')" => "100", "xs:double('x')" => "Invalid";
    "xs:integer": "xs:integer(/r/n[1])" => "3", "xs:integer(/r/n[2])" => "Invalid";
    "xs:string": "xs:string(1 = 1)" => "true";
}
