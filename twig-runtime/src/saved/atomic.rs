//! Replacing a file in one step.

use std::fs::{self, File, Metadata};
use std::hash::{BuildHasher, RandomState};
use std::io;
#[cfg(unix)]
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

/// A file that is removed unless it was renamed.
struct Draft(PathBuf);

impl Drop for Draft {
    fn drop(&mut self) {
        // After the rename there is nothing to remove, and otherwise the first error is the one to report.
        let _ = fs::remove_file(&self.0);
    }
}

/// Has `write` fill a new file beside `path`, which takes the old one's place once it is on disk.
/// A link is followed, and the old file's owner, group and permissions are kept.
pub(super) fn replace(path: &Path, write: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
    let (path, old) = match fs::metadata(path) {
        Ok(old) if old.is_file() => (fs::canonicalize(path)?, Some(old)),
        Ok(_) => return Err(io::Error::new(io::ErrorKind::InvalidInput, "this is not a regular file")),
        Err(error) if error.kind() == io::ErrorKind::NotFound => (std::path::absolute(path)?, None),
        Err(error) => return Err(error),
    };
    let folder = path.parent().unwrap_or(&path);
    let draft = folder.join(format!(".twig-{:016x}.tmp", RandomState::new().hash_one(())));
    let mut options = File::options();
    // Whoever opens a draft can go on reading it. That of a new file is no more open than the file will be.
    #[cfg(unix)]
    if old.is_some() {
        options.mode(0o600);
    }
    let mut file = options.write(true).create_new(true).open(&draft)?;
    let draft = Draft(draft);
    write(&mut file)?;
    if let Some(old) = old {
        inherit(&file, &old)?;
    }
    file.sync_all()?;
    drop(file);
    fs::rename(&draft.0, &path)?;
    // This hastens the rename to the disk. Not every system can do it, and either file is whole without it.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Only root may give a file away, and others only to a group of theirs; a save succeeds without either.
#[cfg(unix)]
fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    let _ = fchown(file, None, Some(old.gid()));
    let mode = inherited_mode(old.mode(), file.metadata()?.gid() == old.gid());
    file.set_permissions(fs::Permissions::from_mode(mode))?;
    // Last, as the file is then no longer this user's to change.
    let _ = fchown(file, Some(old.uid()), None);
    Ok(())
}

/// Another group gets no right that all users lacked.
#[cfg(unix)]
pub(super) fn inherited_mode(old: u32, has_old_group: bool) -> u32 {
    old & if has_old_group { 0o777 } else { 0o707 | (old & 0o007) << 3 }
}

#[cfg(not(unix))]
fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    file.set_permissions(old.permissions())
}
