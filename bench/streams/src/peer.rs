//! quick-xml's reader, with serde on each record.

use std::io::{BufReader, Read};

use quick_xml::de::{Deserializer, from_str};
use quick_xml::events::Event;
use quick_xml::{Reader, Writer};
use serde::de::{DeserializeOwned, Deserializer as _, MapAccess, Visitor};

/// As its users do it for a stream: the reader finds each record, and serde reads a copy of that.
pub fn each_record<T: DeserializeOwned>(input: impl Read, mut take: impl FnMut(T)) {
    let mut reader = Reader::from_reader(BufReader::with_capacity(32 << 10, input));
    let (mut buffer, mut record, mut depth) = (Vec::new(), Writer::new(Vec::new()), 0);
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer).expect("well-formed XML");
        let (is_inside, is_whole) = match event {
            Event::Eof => return,
            Event::Start(_) => (depth > 0, false),
            Event::End(_) => (depth > 1, depth == 2),
            Event::Empty(_) => (depth > 0, depth == 1),
            _ => (depth > 1, false),
        };
        depth += i32::from(matches!(event, Event::Start(_))) - i32::from(matches!(event, Event::End(_)));
        if is_inside {
            record.write_event(event).expect("memory");
        }
        if is_whole {
            take(from_str(str::from_utf8(record.get_ref()).expect("UTF-8")).expect("a record"));
            record.get_mut().clear();
        }
    }
}

/// With no copy: one deserializer for the whole stream, whose visitor hands each record on.
pub fn one_pass<T: DeserializeOwned>(input: impl Read, take: impl FnMut(T)) {
    struct Root<T, F>(F, std::marker::PhantomData<T>);

    impl<'de, T: DeserializeOwned, F: FnMut(T)> Visitor<'de> for Root<T, F> {
        type Value = ();

        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("a feed")
        }

        fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<(), A::Error> {
            while let Some(key) = map.next_key::<Key>()? {
                match key {
                    Key::Entry => self.0(map.next_value()?),
                    Key::Other => drop(map.next_value::<serde::de::IgnoredAny>()?),
                }
            }
            Ok(())
        }
    }

    #[derive(serde::Deserialize)]
    #[serde(field_identifier, rename_all = "lowercase")]
    enum Key {
        Entry,
        #[serde(other)]
        Other,
    }

    let mut reader = Deserializer::from_reader(BufReader::with_capacity(32 << 10, input));
    reader.deserialize_struct("feed", &["entry"], Root(take, std::marker::PhantomData)).expect("a feed");
}
