//! A stream in any encoding, as UTF-8. It is given bytes, and never waits for them.

use std::collections::VecDeque;

use encoding_rs::Encoding;

use super::declarations::{Declarations, MARK};
use super::detect::{Detected, LATE_DECLARATION, after_comments, detect};
use super::{Charset, Transcoder, is_declaration};
use crate::error::Error;
use crate::read::ParseOptions;

/// No XML declaration ends later than this, unless blank space pads it.
const LONGEST_HEAD: usize = 1 << 20;

/// How many bytes, from the first beyond ASCII, must be UTF-8 for a label to count as false.
const EVIDENCE: usize = 64 << 10;

pub(crate) enum Taken {
    Text,
    /// More bytes are needed first.
    Nothing,
    End,
}

pub(crate) struct Decoded {
    /// Those from `start` to `end` wait to be decoded.
    bytes: Vec<u8>,
    start: usize,
    end: usize,
    has_ended: bool,
    /// The end has been taken.
    is_over: bool,
    /// What ended the input, if not its own end.
    failure: Option<Error>,
    /// Text that was given back.
    returned: VecDeque<u8>,
    state: State,
    given: Option<String>,
    repair: bool,
    /// Invalid bytes are left for the reader of their record to refuse.
    pub goes_on: bool,
    /// For joined documents.
    declarations: Option<Declarations>,
    /// How many of the waiting bytes belong to this document for sure, and whether another follows them.
    clear: (usize, bool),
    /// No byte of this document has been passed yet.
    is_new: bool,
    /// The length of all the text so far.
    length: u64,
    /// Where in that text a declared encoding turned out to be false, and its name.
    pub false_labels: VecDeque<(u64, &'static str)>,
}

enum State {
    /// With the number of bytes that did not show the encoding.
    AtStart(usize),
    /// All has been ASCII, and the rest may be UTF-8.
    Doubting(Charset),
    /// The readers validate it.
    Utf8,
    Transcoding(Transcoder),
}

impl Decoded {
    /// For the start of a document, or of `several`.
    pub fn new(options: &ParseOptions, several: bool) -> Self {
        Decoded {
            bytes: Vec::new(),
            start: 0,
            end: 0,
            has_ended: false,
            is_over: false,
            failure: None,
            returned: VecDeque::new(),
            state: State::AtStart(0),
            given: options.encoding.clone(),
            repair: options.repair,
            goes_on: false,
            declarations: several.then(Declarations::default),
            clear: (0, false),
            is_new: true,
            length: 0,
            false_labels: VecDeque::new(),
        }
    }

    /// For the middle of a document.
    pub fn set_charset(&mut self, charset: Charset) {
        let transcoder =
            || State::Transcoding(Transcoder { goes_on: self.goes_on, ..Transcoder::new(charset) });
        self.state = if charset == Charset::UTF_8 { State::Utf8 } else { transcoder() };
    }

    /// Known after the first text.
    pub fn charset(&self) -> Charset {
        match &self.state {
            State::Transcoding(Transcoder { charset, .. }) | State::Doubting(charset) => *charset,
            State::AtStart(_) | State::Utf8 => Charset::UTF_8,
        }
    }

    /// Room for `size` more bytes, of which [`Decoded::add`] then takes some.
    pub fn space(&mut self, size: usize) -> &mut [u8] {
        if self.start >= self.end - self.start {
            self.bytes.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        if self.bytes.len() < self.end + size {
            self.bytes.resize(self.end + size, 0);
        }
        &mut self.bytes[self.end..][..size]
    }

    pub fn add(&mut self, len: usize) {
        let len = if self.has_ended { 0 } else { len };
        self.end = self.bytes.len().min(self.end.saturating_add(len));
    }

    /// Says that no more bytes will come.
    pub fn close(&mut self, failure: Option<Error>) {
        (self.has_ended, self.failure) = (true, self.failure.take().or(failure));
    }

    /// Has `error` come again, after the text that is given back.
    pub fn fail(&mut self, error: Error) {
        (self.start, self.clear, self.state) = (self.end, (0, false), State::Utf8);
        (self.has_ended, self.failure) = (true, Some(error));
    }

    /// Takes back the last of the text.
    pub fn give_back(&mut self, text: &[u8]) {
        self.returned.extend(text);
        self.returned.rotate_right(text.len());
    }

    /// Appends the text of up to `size` bytes. An error comes with the text before it, and is placed only if
    /// it is in the stream's first declaration.
    pub fn take(&mut self, text: &mut Vec<u8>, size: usize) -> Result<Taken, Error> {
        if !self.returned.is_empty() {
            let front = self.returned.as_slices().0;
            let len = front.len().min(size);
            text.extend_from_slice(&front[..len]);
            self.returned.drain(..len);
            return Ok(Taken::Text);
        }
        let before = text.len();
        let taken = self.decode(text, size);
        self.length += (text.len() - before) as u64;
        taken
    }

    fn decode(&mut self, text: &mut Vec<u8>, size: usize) -> Result<Taken, Error> {
        if matches!(self.state, State::AtStart(_)) && !self.begin()? {
            return Ok(Taken::Nothing);
        }
        let (mut len, ends_document) = self.measure(size);
        let is_last = ends_document || self.has_ended && self.start + len == self.end;
        let mut bytes = &self.bytes[self.start..][..len];
        if let State::Doubting(label) = self.state {
            len = Encoding::ascii_valid_up_to(&bytes[..len.min(size)]);
            if len == 0 && (bytes.len() >= EVIDENCE || is_last && !bytes.is_empty()) {
                let error = simdutf8::compat::from_utf8(&bytes[..bytes.len().min(EVIDENCE)]).err();
                let is_false =
                    error.is_none_or(|error| error.error_len().is_none() && error.valid_up_to() > 0);
                self.false_labels.extend(is_false.then_some((self.length, label.name())));
                self.set_charset(if is_false { Charset::UTF_8 } else { label });
                return Ok(Taken::Text);
            }
        }
        bytes = &bytes[..len.min(size)];
        let is_over = is_last && bytes.is_empty();
        if bytes.is_empty() && !is_last {
            return Ok(Taken::Nothing);
        } else if let Some(failure) = self.failure.take_if(|_| is_over && !ends_document) {
            return Err(failure);
        }
        (self.start, self.clear.0) = (self.start + bytes.len(), self.clear.0.saturating_sub(bytes.len()));
        match &mut self.state {
            State::Transcoding(transcoder) if !self.is_over => transcoder.push(bytes, is_over, text)?,
            _ => text.extend_from_slice(bytes),
        }
        if is_over && ends_document {
            (self.state, self.clear, self.is_new) = (State::AtStart(0), (0, false), true);
        }
        self.is_over = is_over && !ends_document;
        Ok(if self.is_over { Taken::End } else { Taken::Text })
    }

    /// How many of the waiting bytes are this document's, and whether another follows them. It need not look
    /// much further than `size`.
    fn measure(&mut self, size: usize) -> (usize, bool) {
        let (waiting, is_wide) = (&self.bytes[self.start..self.end], self.charset().is_utf16());
        let Some(declarations) = self.declarations.as_mut().filter(|_| !is_wide) else {
            return (waiting.len(), false);
        };
        let wanted = if matches!(self.state, State::Doubting(_)) { EVIDENCE.max(size) } else { size };
        if let (known, false) = self.clear {
            let sight = waiting.len().min(wanted + 32).max(known);
            let (len, is_followed) = declarations.pass(&waiting[known..sight], self.is_new);
            self.is_new &= len == 0;
            let is_all = self.has_ended && sight == waiting.len() && !is_followed;
            self.clear = (if is_all { sight } else { known + len }, is_followed);
        }
        self.clear
    }

    /// Finds the encoding of a document; false if it is too early to tell.
    fn begin(&mut self) -> Result<bool, Error> {
        let (head, State::AtStart(seen)) = (&self.bytes[self.start..self.end], &mut self.state) else {
            return Ok(true);
        };
        let has_tag = head.len() >= 8 && head[*seen..].contains(&b'>');
        let is_known =
            has_tag && !(self.repair && after_comments(head.strip_prefix(MARK).unwrap_or(head)).is_none());
        let longest = if self.repair { MARK.len() + LATE_DECLARATION } else { LONGEST_HEAD };
        if !is_known && head.len() < longest && !self.has_ended {
            *seen = if head.len() < 8 { 0 } else { head.len() };
            return Ok(false);
        }
        let unplaced = |error: Error| if self.length > 0 { error.at((0, 0)) } else { error };
        let Detected { charset, mark, doubted } =
            detect(head, self.given.as_deref(), self.repair).map_err(unplaced)?;
        self.is_new = is_declaration(&head[mark..]);
        self.start += mark;
        self.set_charset(charset);
        match doubted {
            Some(label) if mark > 0 => self.false_labels.push_back((self.length, label.name())),
            Some(label) => self.state = State::Doubting(label),
            None => {}
        }
        Ok(true)
    }
}
