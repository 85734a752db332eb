//! Files that must not load.

use super::{Folder, ORDERS, first_order, large_xml, load_mapped, saved};
use crate::document::Document;
use crate::error::ErrorKind;
use crate::saved::layout::HEADER;

/// The message, which both ways of loading give.
fn refusal(folder: &Folder, bytes: &[u8]) -> String {
    let error = folder.load(bytes).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::SavedIndex);
    assert_eq!(load_mapped(&folder.file()).unwrap_err().to_string(), error.to_string());
    error.to_string()
}

#[test]
fn every_truncation_and_every_altered_byte_is_refused() {
    let folder = Folder::new("damage");
    let whole = saved(&first_order());
    for at in 1..whole.len() {
        assert!(refusal(&folder, &whole[..at]).contains("truncated"));
        let mut altered = whole.clone();
        altered[at] ^= 1 << (at % 8);
        refusal(&folder, &altered);
    }
    assert!(refusal(&folder, &[&whole[..], b"\n"].concat()).contains("its size"));
}

#[test]
fn damage_in_any_block_is_refused() {
    let folder = Folder::new("blocks");
    let whole = saved(&Document::parse(large_xml(100_000)).unwrap());
    for at in (HEADER..whole.len()).step_by(50_000) {
        let mut altered = whole.clone();
        altered[at] ^= 1;
        assert!(refusal(&folder, &altered).contains("checksum"));
    }
}

#[test]
fn other_files_are_named_for_what_they_are() {
    let folder = Folder::new("foreign");
    let mut newer = saved(&Document::parse("<a/>").unwrap());
    newer[8] = 2;
    let files = [
        (&b""[..], "empty"),
        (ORDERS.as_bytes(), "`Document::open`"),
        (b"PK\x03\x04", "not a saved index"),
        (&newer, "version 2"),
    ];
    for (bytes, cause) in files {
        let message = refusal(&folder, bytes);
        assert!(message.contains(cause) && message.contains("saved.twig"), "{message}");
    }
    assert_eq!(Document::load(&folder.0).unwrap_err().kind(), ErrorKind::SavedIndex);
    assert_eq!(Document::load(folder.0.join("missing")).unwrap_err().kind(), ErrorKind::Io);
}
