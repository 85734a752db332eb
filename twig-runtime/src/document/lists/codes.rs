//! The kernels that search the `code` column.

use bytemuck::cast;
use wide::{CmpEq, i8x16, i16x8, i16x16};

/// The codes that a long search takes at once.
const RUN: usize = 64;

/// The first place from `from` to `last` where `code` occurs in `codes`.
#[inline(always)]
pub(super) fn first_equal(codes: &[u16], code: u16, from: usize, last: usize) -> Option<usize> {
    match first_near(codes, code, from) {
        Some(at) => (at <= last).then_some(at),
        None => Some(from + first_of_many(codes.get(from..=last)?, code)?),
    }
}

/// The same, if one look finds it.
#[inline(always)]
pub(super) fn first_near(codes: &[u16], code: u16, from: usize) -> Option<usize> {
    let equal = equal_bits::<32>(codes.get(from..)?.first_chunk()?, code);
    (equal != 0).then(|| from + equal.trailing_zeros() as usize)
}

#[inline(never)]
fn first_of_many(codes: &[u16], code: u16) -> Option<usize> {
    let (runs, tail) = codes.as_chunks::<RUN>();
    match runs.iter().position(|run| has(run, code)) {
        Some(index) => Some(index * RUN + equal_bits(&runs[index], code).trailing_zeros() as usize),
        None => Some(runs.len() * RUN + tail.iter().position(|&other| other == code)?),
    }
}

/// Where `code` occurs in `codes`.
pub(super) fn positions(codes: &[u16], code: u16) -> Vec<u32> {
    let mut found = Vec::with_capacity(32);
    each_run(codes, code, |start, mut equal| {
        while equal != 0 {
            found.push(start as u32 + equal.trailing_zeros());
            equal &= equal - 1;
        }
    });
    found
}

/// How often `code` occurs in `codes`.
pub(super) fn occurrences(codes: &[u16], code: u16) -> usize {
    let mut count = 0;
    each_run(codes, code, |_, equal| count += equal.count_ones() as usize);
    count
}

/// For each run: its start, and a bit for each place that has `code`.
#[inline(always)]
fn each_run(codes: &[u16], code: u16, mut take: impl FnMut(usize, u64)) {
    let (runs, tail) = codes.as_chunks::<RUN>();
    let mut last = [!code; RUN];
    last[..tail.len()].copy_from_slice(tail);
    for (index, run) in runs.iter().chain([&last]).enumerate() {
        take(index * RUN, equal_bits(run, code));
    }
}

#[inline(always)]
fn has(run: &[u16; RUN], code: u16) -> bool {
    let equal = |&eight: &[u16; 8]| cast::<_, i16x8>(eight).cmp_eq(i16x8::splat(code as i16));
    cast::<_, i8x16>(run.as_chunks().0.iter().fold(i16x8::ZERO, |any, eight| any | equal(eight))).any()
}

#[inline(always)]
fn equal_bits<const N: usize>(codes: &[u16; N], code: u16) -> u64 {
    const { assert!(N.is_multiple_of(16) && N <= 64) };
    let bits = |&part: &[u16; 16]| {
        i8x16::from_i16x16_saturate(cast::<_, i16x16>(part).cmp_eq(i16x16::splat(code as i16))).move_mask()
            as u64
    };
    codes.as_chunks().0.iter().rev().fold(0, |all, part| all << 16 | bits(part))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernels_find_what_a_plain_search_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for len in 1..400 {
            let code = rng.choice([1, 0x8001, u16::MAX]).unwrap();
            let codes: Vec<u16> =
                (0..len).map(|_| if rng.u8(..90) == 0 { code } else { code ^ 0x100 }).collect();
            let all: Vec<u32> = (0..len as u32).filter(|&at| codes[at as usize] == code).collect();
            assert_eq!((occurrences(&codes, code), &positions(&codes, code)), (all.len(), &all));
            let (from, last) = (rng.usize(..=len), rng.usize(..len));
            assert_eq!(first_equal(&codes, code, from, last), (from..=last).find(|&at| codes[at] == code));
        }
    }
}
