//! A stream in any encoding, read as UTF-8.

use std::io::{self, Read};

use super::{Charset, Transcoder, detect};
use crate::error::Error;

/// No XML declaration ends later than this, unless blank space pads it.
const LONGEST_HEAD: usize = 1 << 20;

pub(crate) struct Decoded<R> {
    pub reader: R,
    state: State,
    buffer: Vec<u8>,
}

enum State {
    /// With the encoding that the caller gave.
    AtStart(Option<String>),
    /// The readers validate it.
    Utf8,
    Transcoding(Transcoder),
}

impl State {
    fn reading(charset: Charset) -> Self {
        if charset == Charset::UTF_8 { State::Utf8 } else { State::Transcoding(Transcoder::new(charset)) }
    }
}

impl<R: Read> Decoded<R> {
    /// For a reader at the start of a document.
    pub fn new(reader: R, given: Option<String>) -> Self {
        Decoded { reader, state: State::AtStart(given), buffer: Vec::new() }
    }

    /// For a reader in the middle of a document.
    pub fn resume(reader: R, charset: Charset) -> Self {
        Decoded { reader, state: State::reading(charset), buffer: Vec::new() }
    }

    /// Known after the first read.
    pub fn charset(&self) -> Charset {
        match &self.state {
            State::Transcoding(transcoder) => transcoder.charset,
            State::AtStart(_) | State::Utf8 => Charset::UTF_8,
        }
    }

    /// Appends what one read of up to `size` bytes gives; false at the end of the stream. It waits
    /// for no more, so that a slow stream is read as it arrives.
    pub fn read(&mut self, text: &mut Vec<u8>, size: usize) -> Result<bool, Error> {
        self.buffer.resize(size, 0);
        let mut head = Vec::new();
        let bytes = match &self.state {
            State::AtStart(given) => {
                let mut has_tag = false;
                while head.len() < 8 || !has_tag && head.len() < LONGEST_HEAD {
                    let bytes = read_once(&mut self.reader, &mut self.buffer)?;
                    if bytes.is_empty() {
                        break;
                    }
                    has_tag |= bytes.contains(&b'>');
                    head.extend_from_slice(bytes);
                }
                let (charset, mark) = detect(&head, given.as_deref())?;
                self.state = State::reading(charset);
                &head[mark..]
            }
            _ => read_once(&mut self.reader, &mut self.buffer)?,
        };
        match &mut self.state {
            State::Transcoding(transcoder) => transcoder.push(bytes, bytes.is_empty(), text)?,
            _ => text.extend_from_slice(bytes),
        }
        Ok(!bytes.is_empty())
    }
}

fn read_once<'b>(reader: &mut impl Read, buffer: &'b mut [u8]) -> io::Result<&'b [u8]> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return Ok(&buffer[..result?]),
        }
    }
}
