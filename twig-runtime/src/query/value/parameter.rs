//! The values that a program passes to a query.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use super::Atom;

/// A parameter, copied into the query so that neither it nor its rows borrow from the caller.
#[derive(Clone, Debug)]
pub enum Parameter {
    /// A string.
    Text(Arc<str>),
    /// A number.
    Number(f64),
    /// A sorted list of strings.
    Texts(Arc<[Arc<str>]>),
    /// A sorted list of numbers.
    Numbers(Arc<[f64]>),
}

impl Parameter {
    /// Its value, where the build has made sure that it is no list.
    #[inline(always)]
    pub fn atom(&self) -> Atom<'_> {
        self.item(0).unwrap_or(Atom::literal(""))
    }

    /// How many items it has.
    #[inline]
    pub fn count(&self) -> usize {
        match self {
            Parameter::Text(_) | Parameter::Number(_) => 1,
            Parameter::Texts(texts) => texts.len(),
            Parameter::Numbers(numbers) => numbers.len(),
        }
    }

    /// Whether some item passes.
    pub fn any(&self, test: impl FnMut(Atom<'_>) -> bool) -> bool {
        (0..).map_while(|index| self.item(index)).any(test)
    }

    #[inline(always)]
    fn item(&self, index: usize) -> Option<Atom<'_>> {
        match self {
            Parameter::Text(text) => (index == 0).then(|| Atom::literal(text)),
            Parameter::Number(number) => (index == 0).then_some(Atom::Number(*number)),
            Parameter::Texts(texts) => texts.get(index).map(|text| Atom::literal(text)),
            Parameter::Numbers(numbers) => numbers.get(index).map(|number| Atom::Number(*number)),
        }
    }
}

/// A string, a number, or a list of either.
pub trait IntoParameter {
    /// The query's copy.
    fn parameter(&self) -> Parameter;
}

/// A string or a number.
pub trait OneValue: IntoParameter {}

macro_rules! one_value {
    ($($type:ty),* => |$value:ident| $parameter:expr) => {$(
        impl IntoParameter for $type {
            #[inline]
            fn parameter(&self) -> Parameter {
                let $value = self;
                $parameter
            }
        }

        impl OneValue for $type {}
    )*};
}

one_value!(str, String, Cow<'_, str> => |text| Parameter::Text(text[..].into()));
one_value!(char => |c| Parameter::Text(c.to_string().into()));
one_value!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize => |n| Parameter::Number(*n as f64));
one_value!(f64 => |number| Parameter::Number(*number));
// Widening 9.1 would give 9.100000381..., which no document says.
one_value!(f32 => |number| Parameter::Number(number.to_string().parse().unwrap_or(f64::NAN)));

macro_rules! pointer {
    ($($type:ty),*) => {$(
        impl<T: IntoParameter + ?Sized> IntoParameter for $type {
            #[inline]
            fn parameter(&self) -> Parameter {
                (**self).parameter()
            }
        }

        impl<T: OneValue + ?Sized> OneValue for $type {}
    )*};
}

pointer!(&T, &mut T, Box<T>, Rc<T>, Arc<T>);

impl<T: OneValue> IntoParameter for [T] {
    fn parameter(&self) -> Parameter {
        let (mut texts, mut numbers) = (Vec::new(), Vec::new());
        for item in self {
            match item.parameter() {
                Parameter::Text(text) => texts.push(text),
                // A NaN with its sign bit set would sort first.
                other => numbers
                    .push(Some(other.atom().number()).filter(|n| !n.is_nan()).unwrap_or(f64::NAN.abs())),
            }
        }
        texts.sort_unstable();
        numbers.sort_unstable_by(f64::total_cmp);
        if numbers.is_empty() { Parameter::Texts(texts.into()) } else { Parameter::Numbers(numbers.into()) }
    }
}

impl<T: OneValue, const N: usize> IntoParameter for [T; N] {
    fn parameter(&self) -> Parameter {
        self[..].parameter()
    }
}

impl<T: OneValue> IntoParameter for Vec<T> {
    fn parameter(&self) -> Parameter {
        self[..].parameter()
    }
}
