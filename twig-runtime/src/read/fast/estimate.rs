//! How many nodes to make room for.

use crate::document::bytes::prefetch;

/// Up to this size, room for the densest likely markup costs less than a look at the document.
const SMALL: usize = 128 << 10;

const SAMPLE: usize = 512;

/// A little more than the nodes of `bytes`, from samples spread over it.
pub(super) fn nodes(bytes: &[u8]) -> usize {
    if bytes.len() <= SMALL {
        return bytes.len() / 8 + 8;
    }
    let samples = (bytes.len() >> 15).clamp(16, 2048);
    let stride = bytes.len() / samples;
    // Uneven steps, which records of one length cannot fall in with.
    let start = |index: usize| index * stride + index.wrapping_mul(0x9E37_79B9) % (stride - SAMPLE);
    let found: usize = (0..samples)
        .map(|index| {
            (start(index + 2)..).step_by(64).take(SAMPLE / 64 + 1).for_each(|at| prefetch(bytes, at));
            nodes_in(&bytes[start(index)..][..=SAMPLE])
        })
        .sum();
    let estimate = found as f64 / (samples * SAMPLE) as f64 * bytes.len() as f64;
    let margin = 1.0 + 1.5 / (samples as f64).sqrt();
    // Nothing is denser than `<a/>`, whatever a comment holds.
    ((estimate * margin) as usize).min(bytes.len() / 4) + 64
}

/// Start tags and attributes.
fn nodes_in(sample: &[u8]) -> usize {
    let at_pair = |(&a, &b): (&u8, &u8)| {
        let element = (a == b'<') & (b != b'/');
        let attribute = (a == b'=') & ((b == b'"') | (b == b'\''));
        u16::from(element | attribute)
    };
    sample.iter().zip(&sample[1..]).map(at_pair).sum::<u16>().into()
}
