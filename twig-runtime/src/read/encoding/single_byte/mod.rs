//! Encodings with one byte for each character, by a table and with no branch on the character.

#[cfg(target_arch = "x86_64")]
mod avx2;

use std::collections::TryReserveError;
use std::sync::LazyLock;

use encoding_rs::Encoding;
use wide::u8x16;

use crate::document::memo::Memo;

/// The bytes that are converted with one test for ASCII.
const BLOCK: usize = 16;

/// The bytes that are converted before they are copied to the text.
const PART: usize = 2048;

/// Stands for a byte that has no character. No UTF-8 has it.
const NONE: u8 = 0xFF;

/// Room for a block's characters. No `u8` can index beyond it.
type Window = [u8; 256 + 4];

pub(super) struct Characters {
    /// Each byte as UTF-8, with the length of that in the last place.
    entries: [[u8; 4]; 256],
    #[cfg(target_arch = "x86_64")]
    shuffles: Option<avx2::Shuffles>,
}

impl Characters {
    pub fn of(encoding: &'static Encoding) -> &'static Self {
        static KNOWN: LazyLock<Memo<&Encoding, Characters>> = LazyLock::new(Memo::default);
        let entry = |byte: usize| {
            let mut entry = [NONE, 0, 0, 1];
            if let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(&[byte as u8]) {
                entry[..text.len()].copy_from_slice(text.as_bytes());
                entry[3] = text.len() as u8;
            }
            entry
        };
        KNOWN.get(std::ptr::from_ref(encoding).addr(), encoding, || {
            let entries = std::array::from_fn(entry);
            Characters {
                #[cfg(target_arch = "x86_64")]
                shuffles: avx2::Shuffles::new(&entries),
                entries,
            }
        })
    }

    /// Appends most of `bytes` to `text`, but no byte that has no character. Gives how many that is.
    pub fn push(&self, bytes: &[u8], text: &mut Vec<u8>) -> Result<usize, TryReserveError> {
        let (mut buffer, mut read) = ([0; 3 * PART + size_of::<Window>()], 0);
        for part in bytes.as_chunks::<BLOCK>().0.chunks(PART / BLOCK) {
            let converted = self.convert(part, &mut buffer);
            if memchr::memchr(NONE, converted).is_some() {
                break;
            }
            if text.capacity() - text.len() < converted.len() {
                // The rest is likely to grow about as this part did.
                let (rest, size) = ((bytes.len() - read) as u64, (part.len() * BLOCK) as u64);
                let expected = rest * (converted.len() as u64 + size / 8) / size;
                text.try_reserve_exact(usize::try_from(expected).unwrap_or(usize::MAX).max(text.len() / 4))?;
            }
            text.extend_from_slice(converted);
            read += part.len() * BLOCK;
        }
        Ok(read)
    }

    fn convert<'b>(&self, blocks: &[[u8; BLOCK]], buffer: &'b mut [u8]) -> &'b [u8] {
        #[cfg(target_arch = "x86_64")]
        if let Some(shuffles) = &self.shuffles {
            return shuffles.convert(self, blocks, buffer);
        }
        each_block(blocks, buffer, |block, window| self.convert_block(block, window))
    }

    /// Inlined, it takes the bytes out of a vector, which is slower than loading them.
    #[inline(never)]
    fn convert_block(&self, block: &[u8; BLOCK], window: &mut Window) -> usize {
        let mut at = 0;
        // A load waits for the address of a store before it, so the loads go first.
        for half in block.as_chunks::<8>().0 {
            for entry in half.map(|byte| u32::from_le_bytes(self.entries[usize::from(byte)])) {
                window[usize::from(at as u8)..][..4].copy_from_slice(&entry.to_le_bytes());
                at += entry >> 24;
            }
        }
        at as usize
    }
}

/// Copies the blocks of ASCII, and has `convert` write the others and give their lengths.
#[inline(always)]
fn each_block<'b>(
    blocks: &[[u8; BLOCK]],
    buffer: &'b mut [u8],
    convert: impl Fn(&[u8; BLOCK], &mut Window) -> usize,
) -> &'b [u8] {
    let mut written = 0;
    for block in blocks {
        let window: &mut Window =
            buffer[written..].first_chunk_mut().expect("a character has three bytes at most");
        if u8x16::new(*block).move_mask() == 0 {
            window[..BLOCK].copy_from_slice(block);
            written += BLOCK;
        } else {
            written += convert(block, window);
        }
    }
    &buffer[..written]
}

#[cfg(test)]
mod tests {
    use encoding_rs::{KOI8_R, WINDOWS_874, WINDOWS_1252, WINDOWS_1253};

    use crate::read::encoding::{Charset, Transcoder};

    #[test]
    fn every_processor_converts_alike() {
        let blocks: Vec<[u8; 16]> = (0..=255_u8)
            .flat_map(|byte| {
                [
                    [byte; 16],
                    std::array::from_fn(|at| if byte >> (at % 8) & 1 == 1 { 0xE0 + at as u8 } else { byte }),
                ]
            })
            .collect();
        for encoding in [KOI8_R, WINDOWS_1252, WINDOWS_1253] {
            let (characters, mut buffers) =
                (super::Characters::of(encoding), [vec![0; 30_000], vec![0; 30_000]]);
            let [native, portable] = &mut buffers;
            let plain =
                super::each_block(&blocks, portable, |block, window| characters.convert_block(block, window));
            assert_eq!(characters.convert(&blocks, native), plain);
        }
    }

    #[test]
    fn the_table_gives_what_the_decoder_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..200 {
            let encoding = [KOI8_R, WINDOWS_874, WINDOWS_1252, WINDOWS_1253][round % 4];
            let byte = |_| if rng.usize(..=round % 40) == 0 { rng.u8(..) } else { b'a' };
            let bytes: Vec<u8> = (0..round * 15).map(byte).collect();
            let (expected, is_damaged) = encoding.decode_without_bom_handling(&bytes);
            let mut text = Vec::new();
            assert_eq!(
                Transcoder::new(Charset::Other(encoding)).push(&bytes, true, &mut text).is_err(),
                is_damaged
            );
            assert_eq!(text, expected.split('\u{FFFD}').next().unwrap().as_bytes());
        }
    }
}
