//! Files that must not load.

use std::fs;

use super::{Folder, ORDERS, first_order, large_xml, saved};
use crate::document::Document;
use crate::error::{Error, ErrorKind};
use crate::saved::layout::{HEADER, Header, Sections};
use crate::saved::sweep;

fn load(folder: &Folder, bytes: &[u8]) -> Result<Document<'static>, Error> {
    fs::write(folder.file(), bytes).unwrap();
    Document::load(folder.file())
}

fn refusal(folder: &Folder, bytes: &[u8]) -> String {
    let error = load(folder, bytes).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::SavedIndex);
    error.to_string()
}

/// Gives `bytes` the checksum that fits them.
fn forge(mut bytes: Vec<u8>) -> Vec<u8> {
    let header = Header::read(&bytes[..HEADER], bytes.len() as u64).unwrap();
    let mut aligned = vec![0_u32; bytes.len().div_ceil(4)];
    let file = &mut bytemuck::cast_slice_mut(&mut aligned)[..bytes.len()];
    file.copy_from_slice(&bytes);
    let sections = Sections::of(file, &header);
    bytes[..HEADER].copy_from_slice(&sections.header(sweep::checksum(&sections)));
    bytes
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

#[test]
fn a_right_checksum_does_not_excuse_values_out_of_range() {
    let folder = Folder::new("forged");
    let whole = saved(&Document::parse("<a><b/></a>").unwrap());
    assert_eq!(load(&folder, &forge(whole.clone())).unwrap().root().local_name(), "a");
    // The third node's start, right, parent and code; the count of URIs; the text.
    for at in [HEADER + 8, HEADER + 20, HEADER + 32, HEADER + 40, HEADER + 42, whole.len() - 1] {
        let mut altered = whole.clone();
        altered[at] = 0x80;
        assert!(refusal(&folder, &forge(altered)).contains("contradict"), "byte {at}");
    }
}

#[test]
fn no_forged_byte_makes_loading_panic() {
    let folder = Folder::new("forged-bytes");
    let whole = saved(&first_order());
    let refused = (HEADER..whole.len()).filter(|&at| {
        let mut altered = whole.clone();
        altered[at] ^= 0x80;
        load(&folder, &forge(altered)).is_err()
    });
    assert!(refused.count() > whole.len() / 2);
}
