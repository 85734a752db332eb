//! Lines and columns.

use crate::steps::step;

/// A line and a column in characters, both from 1. LF, CR and CR LF each end a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub line: u64,
    pub column: u64,
    after_cr: bool,
}

impl Position {
    pub const START: Position = Position::new(1, 1);

    pub const fn new(line: u64, column: u64) -> Self {
        Position { line, column, after_cr: false }
    }

    pub fn after(utf8: &[u8]) -> Self {
        Position::START.advance(utf8)
    }

    /// The position after `utf8`, which may be cut anywhere.
    pub fn advance(self, utf8: &[u8]) -> Self {
        step!(utf8.len());
        let Some(&last) = utf8.last() else { return self };
        let characters = |bytes: &[u8]| count(bytes, bytes, |byte, _| byte as i8 >= -0x40);
        let Some(end) = memchr::memrchr2(b'\n', b'\r', utf8) else {
            return Position { column: self.column + characters(utf8), after_cr: false, ..self };
        };
        let ends_line = |before: u8, byte: u8| (byte == b'\r') | (byte == b'\n') & (before != b'\r');
        let first = ends_line(if self.after_cr { b'\r' } else { 0 }, utf8[0]);
        let others = match memchr::memchr(b'\r', utf8) {
            Some(_) => count(utf8, &utf8[1..], ends_line),
            None => memchr::memchr_iter(b'\n', &utf8[1..]).count() as u64,
        };
        let line = self.line + u64::from(first) + others;
        Position { line, column: 1 + characters(&utf8[end + 1..]), after_cr: last == b'\r' }
    }
}

/// Counts pairs of bytes, in sums of one byte so that the loop is vectorised.
fn count(left: &[u8], right: &[u8], test: impl Fn(u8, u8) -> bool) -> u64 {
    let block = |(left, right): (&[u8], &[u8])| {
        left.iter().zip(right).map(|(&left, &right)| u8::from(test(left, right))).fold(0, u8::wrapping_add)
    };
    left.chunks(224).zip(right.chunks(224)).map(block).map(u64::from).sum()
}

impl From<Position> for (u64, u64) {
    fn from(position: Position) -> Self {
        (position.line, position.column)
    }
}

/// Where the pieces of a text that was put together stand in their file.
pub(crate) struct Places {
    /// The start of each piece, in order: in the text, and in the file.
    pub pieces: Vec<(Position, Position)>,
}

impl Places {
    pub fn in_file(&self, (line, column): (u64, u64)) -> (u64, u64) {
        let before = self.pieces.partition_point(|piece| (piece.0.line, piece.0.column) <= (line, column));
        match self.pieces[..before].last() {
            Some((text, file)) if text.line == line => (file.line, file.column + (column - text.column)),
            Some((text, file)) => (file.line + (line - text.line), column),
            None => (line, column),
        }
    }
}
