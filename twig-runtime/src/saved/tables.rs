//! The tables section: the names, and how the text relates to what the user wrote.

use std::collections::HashMap;

use crate::document::index::{NameId, Names, NamespaceId, NodeKind};
use crate::document::source::{Edit, Position, Provenance, RecordPlace};

/// The kinds of name, by their number in a file.
const KINDS: [NodeKind; 2] = [NodeKind::Element, NodeKind::Attribute];

/// The first name that a file lists; those before it are reserved.
const FIRST_NAME: NameId = Names::RESERVED;

pub(super) struct Tables {
    pub names: Names,
    pub wide: Vec<(u32, NameId)>,
    pub provenance: Provenance,
}

pub(super) fn encode(names: &Names, wide: &[(u32, NameId)], provenance: &Provenance) -> Vec<u8> {
    // By address, as a long URI must not be hashed again for each of its names.
    let (mut uris, mut numbers) = (Vec::new(), HashMap::new());
    let mut numbered = |id| {
        let name = names.get(id);
        let number = *numbers.entry((name.namespace.as_ptr(), name.namespace.len())).or_insert(uris.len());
        uris.extend((number == uris.len()).then_some(name.namespace));
        (name, number as u32)
    };
    let listed: Vec<_> = (FIRST_NAME..names.count()).map(&mut numbered).collect();

    let mut out = Encoder(Vec::new());
    out.list(&uris, |out, uri| out.string(uri));
    out.list(&listed, |out, (name, uri)| {
        out.numbers(&[u32::from(name.kind == KINDS[1]), *uri]);
        out.string(name.local);
    });
    out.list(wide, |out, &(node, name)| out.numbers(&[node, name]));
    out.list(&provenance.edits, |out, Edit { text, written }| {
        out.numbers(&[text.start, text.end, written.start, written.end]);
    });
    out.list(provenance.record.as_slice(), |out, RecordPlace { span, pieces }| {
        out.numbers(&[span.start, span.end]);
        out.list(pieces, |out, (here, there)| {
            out.0.extend(
                [here.line, here.column, there.line, there.column].map(u64::to_le_bytes).as_flattened(),
            );
        });
    });
    out.0
}

pub(super) fn decode(bytes: &[u8]) -> Option<Tables> {
    let (mut input, mut names) = (Decoder { rest: bytes, spelled: 0 }, Names::new());
    let uris: Vec<NamespaceId> = input.list(|input| Some(names.intern_namespace(input.string()?)))?;
    let ids = input.list(|input| {
        let (kind, uri) = (*KINDS.get(input.number()? as usize)?, *uris.get(input.number()? as usize)?);
        Some(names.locals().intern(input.string()?, uri.tag(kind)))
    })?;
    let wide = input.list(|input| Some((input.number()?, input.number()?)))?;
    let edits = input.list(|input| Some(Edit { text: input.range()?, written: input.range()? }))?;
    let mut records = input.list(|input| {
        let span = input.range()?;
        Some(RecordPlace { span, pieces: input.list(|input| Some((input.position()?, input.position()?)))? })
    })?;
    let record = records.pop();
    let is_exact =
        input.rest.is_empty() && records.is_empty() && ids.into_iter().zip(FIRST_NAME..).all(|(a, b)| a == b);
    is_exact.then_some(Tables { names, wide, provenance: Provenance { edits, record } })
}

struct Encoder(Vec<u8>);

impl Encoder {
    fn numbers(&mut self, numbers: &[u32]) {
        self.0.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
    }

    fn string(&mut self, text: &str) {
        self.numbers(&[text.len() as u32]);
        self.0.extend(text.as_bytes());
    }

    fn list<T>(&mut self, items: &[T], mut item: impl FnMut(&mut Self, &T)) {
        self.numbers(&[items.len() as u32]);
        items.iter().for_each(|each| item(self, each));
    }
}

struct Decoder<'a> {
    rest: &'a [u8],
    /// The length of all strings so far, which must fit the offsets of a name table.
    spelled: u32,
}

impl<'a> Decoder<'a> {
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.rest.split_off(..N)?.try_into().ok()
    }

    fn number(&mut self) -> Option<u32> {
        self.take().map(u32::from_le_bytes)
    }

    fn range(&mut self) -> Option<std::ops::Range<u32>> {
        Some(self.number()?..self.number()?).filter(|range| range.start <= range.end)
    }

    fn position(&mut self) -> Option<Position> {
        Some(Position::new(u64::from_le_bytes(self.take()?), u64::from_le_bytes(self.take()?)))
    }

    fn string(&mut self) -> Option<&'a str> {
        let len = self.number()?;
        self.spelled = self.spelled.checked_add(len)?;
        str::from_utf8(self.rest.split_off(..len as usize)?).ok()
    }

    /// Reserves nothing, as the count may be damaged.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.number()?).map(|_| item(self)).collect()
    }
}
