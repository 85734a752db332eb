//! The built-in types of XML Schema that the cases use.

pub struct Scalar {
    pub name: &'static str,
    pub rust: &'static str,
    /// A type that refuses some of the values below.
    pub unfit: &'static str,
    /// The `Debug` text of `Default::default()`.
    pub zero: &'static str,
    /// Valid spellings, each with the `Debug` text of its value. The first serves as an element's default.
    pub values: &'static [(&'static str, &'static str)],
}

impl Scalar {
    /// Whether blanks are part of the value, so that an empty element is a value too.
    pub fn is_text(&self) -> bool {
        self.rust == "String"
    }
}

pub const SCALARS: &[Scalar] = &[
    Scalar {
        name: "string",
        rust: "String",
        unfit: "i64",
        zero: r#""""#,
        values: &[("a", r#""a""#), ("", r#""""#), (" b  c ", r#"" b  c ""#), ("<é&'>", r#""<é&'>""#)],
    },
    Scalar {
        name: "date",
        rust: "String",
        unfit: "f64",
        zero: r#""""#,
        values: &[("2013-06-30", r#""2013-06-30""#), ("2013-06-30+01:00", r#""2013-06-30+01:00""#)],
    },
    Scalar {
        name: "boolean",
        rust: "bool",
        unfit: "u8",
        zero: "false",
        values: &[("true", "true"), ("false", "false"), ("1", "true"), ("0", "false")],
    },
    Scalar {
        name: "int",
        rust: "i32",
        unfit: "bool",
        zero: "0",
        values: &[("7", "7"), ("+1", "1"), ("-0", "0"), ("0042", "42"), ("-2147483648", "-2147483648")],
    },
    Scalar {
        name: "nonNegativeInteger",
        rust: "u64",
        unfit: "bool",
        zero: "0",
        values: &[("7", "7"), ("+01", "1"), ("-0", "0"), ("18446744073709551615", "18446744073709551615")],
    },
    Scalar {
        name: "decimal",
        rust: "f64",
        unfit: "i64",
        zero: "0.0",
        values: &[("2.5", "2.5"), ("+1.50", "1.5"), ("1.", "1.0"), ("-.5", "-0.5"), ("003", "3.0")],
    },
    Scalar {
        name: "double",
        rust: "f64",
        unfit: "i64",
        zero: "0.0",
        values: &[("2.5", "2.5"), ("1E3", "1000.0"), ("INF", "inf"), ("-INF", "-inf"), ("NaN", "NaN")],
    },
    Scalar {
        name: "float",
        rust: "f32",
        unfit: "bool",
        zero: "0.0",
        values: &[("2.5", "2.5"), ("-.25e+1", "-2.5"), ("INF", "inf"), ("+1", "1.0")],
    },
];
