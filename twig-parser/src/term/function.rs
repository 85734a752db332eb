//! The functions of the runtime that terms call: what each takes, what it gives, and when it fails.

use super::{Count, Item, Term, Type};

/// An argument or a result.
#[derive(Clone, Copy, Debug)]
pub struct Operand {
    /// `None` for a function that takes any type. Its result then has that of its first argument.
    pub item: Option<Item>,
    /// How many items it has.
    pub count: Count,
    /// Whether the runtime takes it by reference.
    pub is_borrowed: bool,
}

/// When a function raises an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fails {
    /// At most on a result that is too large, and only in a program that [can fail](super::Program::can_fail).
    Never,
    /// On a divisor of zero, unless it is a double.
    OnZero,
    /// It is there to fail.
    Always,
}

/// How a function is called.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Signature {
    pub arguments: &'static [Operand],
    pub result: Operand,
    pub fails: Fails,
}

const fn one(item: Item) -> Operand {
    Operand { item: Some(item), ..ANY }
}

const fn optional(operand: Operand) -> Operand {
    Operand { count: Count::Optional, ..operand }
}

const fn many(operand: Operand) -> Operand {
    Operand { count: Count::Many, ..operand }
}

const fn borrowed(operand: Operand) -> Operand {
    Operand { is_borrowed: true, ..operand }
}

const ANY: Operand = Operand { item: None, count: Count::One, is_borrowed: false };
const NODE: Operand = one(Item::Node);
const STRING: Operand = one(Item::String);
const BOOLEAN: Operand = one(Item::Boolean);
const INTEGER: Operand = one(Item::Integer);
const DECIMAL: Operand = one(Item::Decimal);
const DOUBLE: Operand = one(Item::Double);
const DATE: Operand = one(Item::DateTime);
const PARAMETER: Operand = borrowed(one(Item::Parameter));
const TABLE: Operand = one(Item::Table);

macro_rules! functions {
    ($($name:ident($($argument:expr),*) -> $result:expr $(, fails $fails:ident)?;)*) => {
        /// A function of the runtime. An operator or a conversion is one too.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[allow(missing_docs)]
        pub enum Function {
            $($name),*
        }

        impl Function {
            /// What it takes and gives.
            pub fn signature(self) -> Signature {
                match self {
                    $(Function::$name => const {
                        Signature { arguments: &[$($argument),*], result: $result, fails: [$(Fails::$fails,)? Fails::Never][0] }
                    }),*
                }
            }
        }
    };
}

functions! {
    Not(BOOLEAN) -> BOOLEAN;
    IsNotEmpty(STRING) -> BOOLEAN;
    IsNotZero(ANY) -> BOOLEAN;

    TextOf(NODE) -> one(Item::Untyped);
    Name(NODE) -> STRING;
    LocalName(NODE) -> STRING;
    NamespaceUri(NODE) -> STRING;
    Passes(NODE, TABLE) -> BOOLEAN;
    IsLanguage(STRING, STRING) -> BOOLEAN;

    Contains(borrowed(STRING), borrowed(STRING)) -> BOOLEAN;
    StartsWith(borrowed(STRING), borrowed(STRING)) -> BOOLEAN;
    EndsWith(borrowed(STRING), borrowed(STRING)) -> BOOLEAN;
    StringLength(STRING) -> INTEGER;
    NormalizeSpace(STRING) -> STRING;
    UpperCase(STRING) -> STRING;
    LowerCase(STRING) -> STRING;
    Substring(STRING, DOUBLE, optional(DOUBLE)) -> STRING;
    SubstringBefore(STRING, STRING) -> STRING;
    SubstringAfter(STRING, STRING) -> STRING;
    Translate(STRING, STRING, STRING) -> STRING;
    StringJoin(many(STRING), STRING) -> STRING;
    StringToCodepoints(STRING) -> many(INTEGER);
    Words(STRING) -> many(STRING);
    Matches(STRING, TABLE) -> BOOLEAN;
    Replace(STRING, TABLE, STRING, BOOLEAN) -> STRING;
    Tokenize(STRING, TABLE) -> many(STRING);

    Add(ANY, ANY) -> ANY;
    Subtract(ANY, ANY) -> ANY;
    Multiply(ANY, ANY) -> ANY;
    Divide(ANY, ANY) -> ANY, fails OnZero;
    Remainder(ANY, ANY) -> ANY, fails OnZero;
    WholeQuotient(DECIMAL, DECIMAL) -> INTEGER, fails Always;
    Negate(ANY) -> ANY;
    Abs(ANY) -> ANY;
    Floor(ANY) -> ANY;
    Ceiling(ANY) -> ANY;
    Round(ANY, INTEGER) -> ANY;
    Truncate(ANY) -> ANY;

    Subsequence(many(ANY), DOUBLE, optional(DOUBLE)) -> many(ANY);
    ItemAt(many(ANY), DOUBLE) -> optional(ANY);
    Sift(many(NODE), many(NODE), BOOLEAN) -> many(NODE);
    Counted(many(ANY), INTEGER, INTEGER, STRING) -> many(ANY), fails Always;
    Placeholder() -> ANY;
    IsAmong(ANY, borrowed(one(Item::Keys))) -> BOOLEAN;
    Tagged(ANY, INTEGER) -> optional(one(Item::Key));
    Positions(many(ANY)) -> many(INTEGER);
    IsListedText(STRING, TABLE) -> BOOLEAN;
    IsListedNumber(DOUBLE, TABLE) -> BOOLEAN;

    Refuse(STRING, STRING) -> ANY, fails Always;
    Shown(ANY) -> STRING;
    ShownDouble(DOUBLE) -> STRING;
    ShownFraction(DOUBLE) -> STRING;
    Double(ANY) -> DOUBLE;
    NumberOfText(STRING) -> DOUBLE;
    DoubleOfText(STRING) -> optional(DOUBLE);
    IntegerOfText(STRING) -> optional(INTEGER);
    IntegerOfDouble(DOUBLE) -> optional(INTEGER);
    IntegerOfDecimal(DECIMAL) -> INTEGER;
    IntegerOfBoolean(BOOLEAN) -> INTEGER;
    DecimalOfText(STRING) -> optional(DECIMAL);
    DecimalOfInteger(INTEGER) -> optional(DECIMAL);
    DecimalOfDouble(DOUBLE) -> optional(DECIMAL);
    PlainDecimal(DECIMAL) -> DECIMAL;
    BooleanOfText(STRING) -> optional(BOOLEAN);
    DateOfText(STRING, BOOLEAN) -> optional(DATE);
    DateOfDate(DATE, BOOLEAN) -> DATE;

    ParameterOfText(STRING) -> PARAMETER;
    ParameterOfNumber(ANY) -> PARAMETER;
    ItemsOfParameter(PARAMETER) -> many(PARAMETER);
    ShownParameter(PARAMETER) -> STRING;
    NumberOfParameter(PARAMETER) -> DOUBLE;
    TextInParameter(PARAMETER) -> optional(STRING);
    NumberInParameter(PARAMETER) -> optional(DOUBLE);
    IntegerOfParameter(PARAMETER) -> optional(INTEGER);
    DecimalOfParameter(PARAMETER) -> optional(DECIMAL);
    BooleanOfParameter(PARAMETER) -> optional(BOOLEAN);
    TruthOfParameter(PARAMETER) -> BOOLEAN;
    ParameterSelects(PARAMETER, INTEGER) -> BOOLEAN;
}

/// What is made of a sequence item by item. The runtime has a type of each name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Fold {
    Sum,
    Average,
    Min,
    Max,
    /// The least item that is no NaN.
    Lowest,
    Highest,
    Distinct,
    /// The first two distinct items.
    TwoDistinct,
    DocumentOrder,
    KeysOf,
}

impl Function {
    /// Its name in the runtime.
    pub fn name(self) -> String {
        let name = format!("{self:?}");
        let words = name.chars().enumerate().flat_map(|(at, c)| {
            (at > 0 && c.is_uppercase()).then_some('_').into_iter().chain(c.to_lowercase())
        });
        words.collect()
    }

    pub(super) fn result(self, arguments: &[Term]) -> Type {
        let Signature { arguments: operands, result, .. } = self.signature();
        let fits = |(operand, Term { ty, .. }): (&Operand, &Term)| {
            operand.count == ty.count && operand.item.is_none_or(|item| item.held_as() == ty.item.held_as())
        };
        debug_assert!(
            operands.len() == arguments.len() && operands.iter().zip(arguments).all(fits),
            "{self:?}"
        );
        let first = arguments.first().map_or(Item::Nothing.one(), |first| first.ty);
        let ty = result.item.unwrap_or(first.item).times(result.count);
        // Nodes that come in order stay so.
        Type { ordered: ty.ordered || (ty.item == first.item && first.ordered), ..ty }
    }
}

impl Fold {
    pub(super) fn result(self, item: Item) -> Type {
        match self {
            Fold::Distinct | Fold::TwoDistinct => item.times(Count::Many),
            Fold::DocumentOrder => Type::NODES,
            Fold::KeysOf => Item::Keys.one(),
            _ => item.times(Count::Optional),
        }
    }
}
