//! Reads around the damage in a batch.
//!
//! The batch is a row of units: records, and the gaps around them. Ever longer runs of units are parsed, each
//! in its own context, and a unit that fails alone is one error.

use std::ops::Range;

use super::batch::{Batch, End, Parsed};
use super::context::Context;
use super::job::PATIENCE;
use super::ledger::Ledger;
use super::split::{Mark, Split};
use super::tags::Tag;
use crate::document::repair::{Repair, Slip};
use crate::document::source::Position;
use crate::error::{Error, ErrorKind, Extent};

/// About how often an error has its context parsed.
const READS_FOR_AN_ERROR: usize = 4;

struct Units<'b> {
    batch: &'b Batch,
    /// Where each starts, and where the last ends. Those with odd numbers are the records.
    marks: Vec<Mark>,
    /// The position in the file of each mark and each piece of context, by offset.
    positions: Vec<(usize, Position)>,
}

impl Batch {
    pub fn isolate_damage(&self, ledger: &mut Ledger, parsed: &mut Parsed) {
        let units = Units::of(self);
        let unclosed =
            |unit: usize| self.split.unclosed.get(self.split.unclosed.partition_point(|&n| 2 * n + 1 < unit));
        let (count, mut next, mut run) = (units.marks.len() - 1, 0, 1);
        while next < count && parsed.error.is_none() {
            let stop = unclosed(next).map_or(count, |record| count.min(2 * record + 1));
            let end = stop.clamp(next + 1, next + run);
            let (mut part, before) = (units.run(next..end, stop > next), *ledger);
            let error = match part.attempt(ledger, parsed) {
                Ok(()) => {
                    (next, run) = (end, 2 * (end - next));
                    continue;
                }
                Err(_) if end - next > 1 => {
                    (*ledger, run) = (before, 1);
                    continue;
                }
                Err(error) => part.in_file(part.first_error(error, before.expansion).0),
            };
            let position = units.position(units.marks[next].at).into();
            if self.job.on_repair.is_some() {
                // A false label concerns the later records too.
                let place = |slip: &Slip| part.context.position_after(&part.text[..slip.at as usize]).into();
                parsed.repairs.extend(part.slips.iter().map(|slip| Repair::new(&slip.kind, place(slip))));
            }
            let weight = self.split.piece(units.marks[next + 1].top).map_or(0, |piece| piece.weight);
            let context = self.job.overhead(self.place, &part.context).saturating_add(weight);
            match ledger.read_context(context.saturating_mul(READS_FOR_AN_ERROR)) {
                _ if ledger.expansion.is_dry() => parsed.error = Some(error),
                Err(refusal) => parsed.error = Some(refusal.at(position)),
                Ok(()) if stop == next => parsed.parts.push(Err(self.unclosed(error, position))),
                Ok(()) => {
                    let extent = match next % 2 {
                        0 if ((1, 1)..position).contains(&(error.line(), error.column())) => Extent::Unread,
                        0 if part.context.has_unfinished_tag() => Extent::Unread,
                        0 => Extent::Gap,
                        _ if Tag::at(&self.text, units.marks[next].at)
                            .is_some_and(|tag| tag.is_whole || !tag.is_empty) =>
                        {
                            Extent::Record
                        }
                        _ => Extent::UnclosedRecord,
                    };
                    parsed.parts.push(Err(error.confined_to(extent)));
                }
            }
            (next, run) = (end, 1);
        }
        if self.end != End::Cut && parsed.error.is_none() {
            let (mut tail, before) = (units.part(units.marks[count], self.len, &[]), ledger.expansion);
            tail.end = self.end;
            if let Err(error) = tail.attempt(ledger, parsed) {
                parsed.error = Some(tail.in_file(tail.first_error(error, before).0));
            }
        }
    }

    /// The error for a record with no end tag, unless something else is wrong in it first.
    fn unclosed(&self, error: Error, start: (u64, u64)) -> Error {
        let cause = format!(
            "the record that starts here has no end tag; one that holds other records must end within {} bytes{}",
            self.job.patience,
            if self.job.patience == PATIENCE {
                ", or within `ParseOptions::max_size` if that is given"
            } else {
                ""
            }
        );
        let error = if error.kind() == ErrorKind::Truncated {
            Error::new(ErrorKind::Syntax, cause).at(start)
        } else {
            error
        };
        error.confined_to(Extent::UnclosedRecord)
    }
}

impl<'b> Units<'b> {
    fn of(batch: &'b Batch) -> Self {
        let (Batch { split, context, text, .. }, start) = (batch, batch.context.text.len());
        let mut marks = vec![Mark { at: start, top: 0 }];
        for (records, top) in split.runs().filter(|(records, _)| !records.is_empty()) {
            marks.extend(
                split.records[records]
                    .iter()
                    .flat_map(|span| [span.start, span.end])
                    .map(|at| Mark { at, top }),
            );
        }
        let last =
            if batch.end == End::Cut { Mark { at: batch.len, top: split.cut.top } } else { split.rest };
        marks.push(Mark { at: last.at.clamp(marks[marks.len() - 1].at, batch.len), ..last });

        let pieces = split.pieces.iter().map(|piece| piece.range.start).filter(|&at| at <= batch.len);
        let mut offsets: Vec<_> = pieces.chain(marks.iter().map(|mark| mark.at)).collect();
        offsets.sort_unstable();
        let mut position = context.positions(text);
        Units { batch, marks, positions: offsets.into_iter().map(|at| (at, position(at))).collect() }
    }

    fn position(&self, at: usize) -> Position {
        self.positions[self.positions.partition_point(|known| known.0 < at)].1
    }

    /// A batch of these units. Unless it `is_closed`, it is a record with no end tag.
    fn run(&self, units: Range<usize>, is_closed: bool) -> Batch {
        let (Batch { split, text, len, .. }, from, to) =
            (self.batch, self.marks[units.start], self.marks[units.end]);
        let ends = match is_closed {
            true if units.end + 1 == self.marks.len() && self.batch.end == End::Cut => text[*len..].to_vec(),
            true => split.end_tags(text, to.top),
            false => Vec::new(),
        };
        let mut part = self.part(from, to.at, &ends);
        if !is_closed {
            part.end = End::Stream;
        }
        part
    }

    fn part(&self, from: Mark, to: usize, ends: &[u8]) -> Batch {
        let Batch { job, context, place, text, split, slips, .. } = self.batch;
        let context = if from.at == context.text.len() {
            context.clone()
        } else {
            let pieces = split.context(from.top).into_iter();
            let placed = pieces.map(|piece| (self.position(piece.range.start), piece.in_context(text)));
            Context::of(placed, self.position(from.at))
        };
        let (start, text) = (context.text.len(), [&context.text, &text[from.at..to], ends].concat());
        let moved = |slip: &Slip| {
            let at = (slip.at as usize).checked_sub(from.at).filter(|at| *at < to - from.at)?;
            Some(Slip { at: (start + at) as u32, kind: slip.kind.clone() })
        };
        Batch {
            job: job.clone(),
            place: *place,
            len: start + (to - from.at),
            end: End::Cut,
            split: Split::of(job, *place, &text, start),
            slips: slips.iter().filter_map(moved).collect(),
            context,
            text: text.into(),
        }
    }
}
