//! Whether a conversion ends at its first fault. Each mode gets code of its own, so the usual one pays nothing
//! for the other.

use super::error::ConversionError;
use super::field::Filled;

/// What becomes of a fault.
#[allow(missing_docs, reason = "generated code calls those of `Faults`")]
pub trait Mode: Sized {
    /// Whether the conversion goes on, to find the other faults.
    const GOES_ON: bool;
    type Slot<T>;

    fn keep<T>(first: &mut Option<ConversionError>, value: Filled<T>) -> Filled<Self::Slot<T>>;
    fn take<T>(slot: Self::Slot<T>) -> T;
}

/// The first fault ends the conversion.
pub enum FirstFault {}

/// The error has all faults.
pub enum EveryFault {}

impl Mode for FirstFault {
    const GOES_ON: bool = false;
    type Slot<T> = T;

    #[inline(always)]
    fn keep<T>(_: &mut Option<ConversionError>, value: Filled<T>) -> Filled<T> {
        value
    }

    #[inline(always)]
    fn take<T>(slot: T) -> T {
        slot
    }
}

impl Mode for EveryFault {
    const GOES_ON: bool = true;
    type Slot<T> = Option<T>;

    fn keep<T>(first: &mut Option<ConversionError>, value: Filled<T>) -> Filled<Option<T>> {
        let value = value.map_err(|error| ConversionError::join(first, error)).ok();
        first.take_if(|first| first.is_final()).map_or(Ok(value), Err)
    }

    fn take<T>(slot: Option<T>) -> T {
        slot.expect("a value with a fault is not built")
    }
}

/// The faults of one value's fields.
pub struct Faults<M>(Option<ConversionError>, std::marker::PhantomData<M>);

/// The value of a field, unless it has a fault.
pub struct Kept<M: Mode, T>(M::Slot<T>);

impl<M: Mode> Faults<M> {
    /// None so far.
    pub const NONE: Self = Faults(None, std::marker::PhantomData);

    /// Fails only if the conversion ends here.
    #[inline]
    pub fn keep<T>(&mut self, value: Filled<T>) -> Filled<Kept<M, T>> {
        M::keep(&mut self.0, value).map(Kept)
    }

    /// Fails if any field has a fault.
    #[inline]
    pub fn finish(self) -> Filled<()> {
        self.0.map_or(Ok(()), Err)
    }
}

impl<M: Mode, T> Kept<M, T> {
    /// For after [`Faults::finish`].
    #[inline]
    pub fn take(self) -> T {
        M::take(self.0)
    }
}
