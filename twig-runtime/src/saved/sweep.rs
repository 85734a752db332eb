//! One pass over a file's sections, in blocks, which sums and checks each while it is in the cache.

use std::ops::Range;

use twox_hash::XxHash3_64;

use super::layout::{SUMMED, Sections};
use crate::parallel::in_parallel;

/// Part of the format: each block has a hash of its own.
const BLOCK: usize = 64 << 10;

/// Fewer blocks than this do not pay for a thread.
const BLOCKS_PER_THREAD: usize = 64;

/// The blocks that a thread takes at a time.
const RUN: usize = 32;

pub(super) fn checksum(sections: &Sections<'_>) -> u64 {
    sweep(sections, |_, _| true).0
}

/// The checksum, and whether the texts are UTF-8 and the columns in range, given the number of names.
pub(super) fn verify(sections: &Sections<'_>, names: u32) -> (u64, bool) {
    let Sections { starts, rights, parents, codes, written, text, .. } = *sections;
    sweep(sections, |section, bytes| {
        let rows = |width: usize| bytes.start / width..bytes.end / width;
        match section {
            0 => all(starts, rows(4), |_, start| start < text.len() as u32),
            1 => all(rights, rows(4), |node, right| (node <= right) & (right < rights.len() as u32)),
            2 => all(parents, rows(4), |node, parent| parent < node.max(1)),
            3 => all(codes, rows(2), |_, code| u32::from(code) < names),
            4 => true,
            5 => is_utf8(written, bytes),
            _ => is_utf8(text, bytes),
        }
    })
}

/// Does not stop early, so that it is vectorised.
fn all<T: Copy>(column: &[T], rows: Range<usize>, test: impl Fn(u32, T) -> bool) -> bool {
    let (mut node, mut failed) = (rows.start as u32, 0_u32);
    for &value in &column[rows] {
        failed |= u32::from(!test(node, value));
        node = node.wrapping_add(1);
    }
    failed == 0
}

/// Checks the characters that start in `block`. The blocks of a text together check all its bytes.
fn is_utf8(text: &[u8], block: Range<usize>) -> bool {
    let boundary =
        |at: usize| at + text[at..].iter().take(3).take_while(|&&byte| byte & 0xC0 == 0x80).count();
    let start = if block.start == 0 { 0 } else { boundary(block.start) };
    simdutf8::basic::from_utf8(&text[start..boundary(block.end)]).is_ok()
}

/// `check` gets a section's number and a block's bytes in it.
fn sweep(sections: &Sections<'_>, check: impl Fn(usize, Range<usize>) -> bool + Sync) -> (u64, bool) {
    let bytes = sections.bytes();
    let blocks_of = |section: usize| {
        let len = bytes[section].len();
        (0..len).step_by(BLOCK).map(move |start| (section, start..len.min(start + BLOCK)))
    };
    let blocks: Vec<_> = (0..bytes.len()).flat_map(blocks_of).collect();
    let mut results = vec![(0, false); blocks.len()];
    let runs = blocks.chunks(RUN).zip(results.chunks_mut(RUN));
    in_parallel(runs, blocks.len() / BLOCKS_PER_THREAD, |(blocks, results)| {
        for ((section, block), result) in blocks.iter().zip(results) {
            *result = (XxHash3_64::oneshot(&bytes[*section][block.clone()]), check(*section, block.clone()));
        }
    });
    let mut summed = sections.header(0)[..SUMMED].to_vec();
    summed.extend(results.iter().flat_map(|(hash, _)| hash.to_le_bytes()));
    (XxHash3_64::oneshot(&summed), results.iter().all(|&(_, passed)| passed))
}
