//! The values that a program passes to a query.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::rc::Rc;
use std::sync::Arc;

use super::{Atom, Comparison};

/// A parameter, copied into the query so that neither it nor its rows borrow from the caller.
#[derive(Clone, Debug)]
pub enum Parameter {
    /// A string.
    Text(Arc<str>),
    /// A number.
    Number(Number),
    /// A sorted list of strings, and its items as they were given.
    Texts(Arc<[Arc<str>]>, Arc<[Parameter]>),
    /// The same for numbers.
    Numbers(Arc<[Number]>, Arc<[Parameter]>),
}

/// A float, or an integer of any width.
#[derive(Clone, Debug)]
pub struct Number {
    pub(super) value: f64,
    is_integer: bool,
    /// Those of an integer that `value` may not be exactly.
    pub(super) digits: Option<Arc<str>>,
}

impl Number {
    #[inline]
    fn float(value: f64) -> Parameter {
        // A NaN with its sign bit set would sort first.
        let value = if value.is_nan() { f64::NAN.abs() } else { value };
        Parameter::Number(Number { value, is_integer: false, digits: None })
    }

    #[inline]
    fn integer(value: f64, exact: &impl ToString) -> Parameter {
        let digits =
            (value.abs() >= (1_u64 << f64::MANTISSA_DIGITS) as f64).then(|| exact.to_string().into());
        Parameter::Number(Number { value, is_integer: true, digits })
    }

    #[inline(always)]
    pub(super) fn atom(&self) -> Atom<'_> {
        if self.is_integer {
            Atom::Integer(self.value, self.digits.as_deref())
        } else {
            Atom::Number(self.value)
        }
    }
}

impl PartialEq for Parameter {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

/// For `order by`, of two items.
impl PartialOrd for Parameter {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        // Numbers come before texts, or a list of both would have no one order.
        let is_text = |one: &Self| matches!(one, Parameter::Text(_));
        let orders = [
            (Comparison::Lt, Ordering::Less),
            (Comparison::Eq, Ordering::Equal),
            (Comparison::Gt, Ordering::Greater),
        ];
        let holding =
            orders.into_iter().find(|(comparison, _)| comparison.atoms(&self.atom(), &other.atom()));
        if is_text(self) == is_text(other) {
            holding.map(|(_, order)| order)
        } else {
            Some(is_text(self).cmp(&is_text(other)))
        }
    }
}

impl Default for Parameter {
    fn default() -> Self {
        Number::float(0.0)
    }
}

impl Parameter {
    /// Each item as a parameter of its own.
    pub(crate) fn items(&self) -> impl Iterator<Item = Parameter> {
        match self {
            Parameter::Texts(_, given) | Parameter::Numbers(_, given) => given.iter().cloned(),
            one => std::slice::from_ref(one).iter().cloned(),
        }
    }

    /// Its value, where the build has made sure that it is no list.
    #[inline(always)]
    pub(crate) fn atom(&self) -> Atom<'_> {
        self.item(0).unwrap_or(Atom::Text(""))
    }

    /// Whether some item passes.
    pub(crate) fn any(&self, test: impl FnMut(Atom<'_>) -> bool) -> bool {
        (0..).map_while(|index| self.item(index)).any(test)
    }

    #[inline(always)]
    fn item(&self, index: usize) -> Option<Atom<'_>> {
        match self {
            Parameter::Text(text) => (index == 0).then(|| Atom::Text(text)),
            Parameter::Number(number) => (index == 0).then(|| number.atom()),
            Parameter::Texts(texts, _) => texts.get(index).map(|text| Atom::Text(text)),
            Parameter::Numbers(numbers, _) => numbers.get(index).map(Number::atom),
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
one_value!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize => |n| Number::integer(*n as f64, n));
one_value!(f64 => |number| Number::float(*number));
// Widening 9.1 would give 9.100000381..., which no document says.
one_value!(f32 => |number| Number::float(number.to_string().parse().unwrap_or(f64::NAN)));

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
        let given: Arc<[_]> = self.iter().map(T::parameter).collect();
        for item in given.iter().cloned() {
            match item {
                Parameter::Text(text) => texts.push(text),
                Parameter::Number(number) => numbers.push(number),
                Parameter::Texts(..) | Parameter::Numbers(..) => {}
            }
        }
        texts.sort_unstable();
        numbers.sort_unstable_by(|a, b| a.value.total_cmp(&b.value));
        if numbers.is_empty() {
            Parameter::Texts(texts.into(), given)
        } else {
            Parameter::Numbers(numbers.into(), given)
        }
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
