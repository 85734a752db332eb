//! From a local name in the input to its number. A name in the table is valid, so only a new one is checked.

use super::kernel::Kernel;
use crate::document::bytes::{as_str, cold_path};
use crate::document::index::{Glance, HEAD, NameId, Names};
use crate::read::general::is_local_name;
use crate::steps::step;

/// Whether an ASCII name's first byte may start it; the kernel has checked the others.
#[inline(always)]
fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() | (byte == b'_')
}

/// Whether a run that [`Kernel::name_len`] found is a name.
#[inline]
pub(super) fn is_name(run: &[u8]) -> bool {
    step!(run.len());
    if run.is_ascii() {
        return run.first().copied().is_some_and(starts_name);
    }
    str::from_utf8(run).is_ok_and(is_local_name)
}

/// The number of the name `window[..len]`.
#[inline(always)]
pub(super) fn intern_short<K: Kernel>(
    kernel: K,
    names: &mut Names,
    window: &[u8; HEAD],
    len: usize,
    tag: u32,
) -> Option<NameId> {
    let locals = names.locals();
    let glance = locals.glance(
        window,
        len,
        tag,
        #[inline(always)]
        |a, b| kernel.common_len(a, b),
    );
    if let Glance::Found(id) = glance {
        return Some(id);
    }
    cold_path();
    if let Glance::Vacant(slot) = glance
        && starts_name(window[0])
        && let Some(id) = locals.try_insert(slot, window, len, tag)
    {
        return Some(id);
    }
    intern(names, &window[..len], tag)
}

#[cold]
pub(super) fn intern(names: &mut Names, local: &[u8], tag: u32) -> Option<NameId> {
    let locals = names.locals();
    let checked = || as_str(local).filter(|_| is_name(local));
    locals.find(local, tag).or_else(|| Some(locals.intern(checked()?, tag)))
}
