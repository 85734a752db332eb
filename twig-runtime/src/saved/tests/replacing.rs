//! A save takes effect whole, or not at all.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use super::Folder;
use crate::document::Document;
use crate::error::ErrorKind;
use crate::saved::atomic::replace;

fn save_old(path: &Path) {
    Document::parse("<old/>").unwrap().save(path).unwrap();
}

fn root_name(path: &Path) -> String {
    Document::load(path).unwrap().root().local_name().into()
}

#[test]
fn a_failed_save_leaves_the_old_file_and_no_other() {
    let folder = Folder::new("failed");
    save_old(&folder.file());
    let result = replace(&folder.file(), |file| {
        file.write_all(b"half")?;
        Err(io::ErrorKind::StorageFull.into())
    });
    assert_eq!(result.unwrap_err().kind(), io::ErrorKind::StorageFull);
    assert_eq!(root_name(&folder.file()), "old");
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 1);
}

/// Runs itself again, as a process that stops in the middle of a save.
#[test]
fn a_killed_save_leaves_the_old_file() {
    const VICTIM: &str = "TWIG_TEST_KILLED_SAVE";
    if let Some(path) = env::var_os(VICTIM) {
        let stall = |file: &mut fs::File| {
            file.write_all(b"half")?;
            println!("\nhalfway");
            io::stdin().read_exact(&mut [0])
        };
        return replace(path.as_ref(), stall).unwrap();
    }
    let folder = Folder::new("killed");
    save_old(&folder.file());
    let mut victim = Command::new(env::current_exe().unwrap())
        .args(["a_killed_save_leaves_the_old_file", "--nocapture"])
        .env(VICTIM, folder.file())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let halfway =
        BufReader::new(victim.stdout.take().unwrap()).lines().any(|line| line.unwrap() == "halfway");
    victim.kill().unwrap();
    victim.wait().unwrap();
    assert!(halfway);
    assert_eq!(root_name(&folder.file()), "old");
    Document::parse("<new/>").unwrap().save(folder.file()).unwrap();
    assert_eq!(root_name(&folder.file()), "new");
}

#[test]
fn a_path_that_cannot_be_a_file_is_named() {
    let folder = Folder::new("no-file");
    for path in [folder.0.clone(), folder.0.join("missing/saved.twig")] {
        let error = Document::parse("<a/>").unwrap().save(&path).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Io);
        assert!(error.to_string().contains(path.to_str().unwrap()));
    }
}

#[cfg(unix)]
#[test]
fn a_link_and_the_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::new("link");
    let link = folder.0.join("link");
    save_old(&folder.file());
    fs::set_permissions(folder.file(), fs::Permissions::from_mode(0o640)).unwrap();
    symlink(folder.file(), &link).unwrap();
    Document::parse("<new/>").unwrap().save(&link).unwrap();
    assert!(link.is_symlink());
    assert_eq!(root_name(&folder.file()), "new");
    assert_eq!(fs::metadata(&link).unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(unix)]
#[test]
fn the_draft_is_private_and_the_owner_stays() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

    let folder = Folder::new("owner");
    let access = |path: &Path| fs::metadata(path).map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let usual = folder.0.join("usual");
    fs::write(&usual, "").unwrap();
    save_old(&folder.file());
    assert_eq!(access(&folder.file()), access(&usual));

    fs::set_permissions(folder.file(), fs::Permissions::from_mode(0o664)).unwrap();
    // Only root can; for others the file stays theirs.
    let _ = chown(folder.file(), Some(1234), Some(5678));
    let before = access(&folder.file());
    let check = |draft: &mut fs::File| draft.metadata().map(|draft| assert_eq!(draft.mode() & 0o077, 0));
    replace(&folder.file(), check).unwrap();
    assert_eq!(access(&folder.file()), before);
}

#[cfg(unix)]
#[test]
fn another_group_gains_nothing() {
    let modes = [0o640, 0o664, 0o666].map(|mode| crate::saved::atomic::inherited_mode(mode, false));
    assert_eq!(modes, [0o600, 0o644, 0o666]);
}
