//! Reads and decodes local files, and remembers which were read.

use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::SystemTime;

use encoding_rs::{DecoderResult, Encoding, UTF_8, WINDOWS_1252};
use twig_encoding::{Charset, declared, marked};

use super::catalog::{self, Catalogs};
use super::reference::resolve;

/// A decoded file, with `\n` for every line end.
pub struct File {
    pub path: PathBuf,
    /// The same for all paths to this file.
    pub identity: PathBuf,
    pub text: String,
}

impl File {
    /// The message for a fault at a byte of the text.
    pub fn fault(&self, offset: usize, cause: impl Display) -> String {
        let line = self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1;
        format!("{cause}\n  in {}, line {line}", shown(&self.path))
    }

    /// The file that a reference in this one names, unless it is a URL that would have to be fetched.
    pub fn resolve(&self, reference: &str) -> Option<PathBuf> {
        resolve(&self.path, reference)
    }
}

/// A path as the user would write it: relative to the crate's manifest, if it lies there.
fn shown(path: &Path) -> impl Display {
    let manifest = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default();
    path.strip_prefix(manifest).unwrap_or(path).display()
}

/// The cause to give when a needed file is named by URL.
pub fn not_fetched(url: &str) -> String {
    format!(
        "`{url}` is not a local file, and nothing is fetched; save a copy, and refer to that or list it in a `#[catalog]`"
    )
}

type Stamp = Option<(u64, SystemTime)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = fs::metadata(path).ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}

/// The files that one schema is made of.
#[derive(Default)]
pub struct Files {
    paths: Vec<PathBuf>,
    identities: Vec<PathBuf>,
    stamps: Vec<Stamp>,
    /// Those that were looked for in vain.
    missing: Vec<PathBuf>,
    pub catalogs: Catalogs,
}

impl Files {
    /// The file for a reference: one that a catalog lists and that exists, or else the `local` one.
    pub fn locate(
        &mut self,
        public: Option<&str>,
        reference: &str,
        local: Option<PathBuf>,
    ) -> Result<Option<PathBuf>, String> {
        let listed = catalog::find(self, public, reference)?;
        let found = [&listed, &local].into_iter().flatten().find(|path| self.has(path)).cloned();
        Ok(found.or(listed).or(local))
    }

    /// Whether the file exists. If it comes to exist, the schema is read again.
    pub fn has(&mut self, path: &Path) -> bool {
        let exists = path.exists();
        self.missing.extend((!exists).then(|| path.to_owned()));
        exists
    }

    /// An error starts with the path.
    pub fn read(&mut self, path: &Path) -> Result<Rc<File>, String> {
        let fail = |cause: &dyn Display| format!("`{}`: {cause}", shown(path));
        // A device or a pipe might never end.
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return Err(fail(&"it is not a file"));
        }
        let before = stamp(path);
        let bytes = fs::read(path).map_err(|error| match error.kind() {
            std::io::ErrorKind::NotFound => fail(&"there is no such file"),
            _ => fail(&error),
        })?;
        let identity = path.canonicalize().map_err(|error| fail(&error))?;
        if !self.identities.contains(&identity) {
            self.identities.push(identity.clone());
            self.paths.push(path.to_owned());
            self.stamps.push(before);
        }
        let text = decode(&bytes).map_err(|cause| fail(&cause))?;
        Ok(Rc::new(File { path: path.to_owned(), identity, text: with_line_feeds(text) }))
    }

    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    pub fn unchanged(&self) -> bool {
        self.paths.iter().zip(&self.stamps).all(|(path, then)| then.is_some() && stamp(path) == *then)
            && !self.missing.iter().any(|path| path.exists())
    }
}

/// Macros run unoptimised, and a search for one character is the only one that is fast then.
fn with_line_feeds(text: String) -> String {
    if !text.contains('\r') {
        return text;
    }
    let mut lines = text.split('\r');
    let mut plain = lines.next().unwrap_or_default().to_owned();
    for line in lines {
        if !matches!(line.as_bytes(), [b'\n', ..]) {
            plain.push('\n');
        }
        plain.push_str(line);
    }
    plain
}

fn decode(bytes: &[u8]) -> Result<String, String> {
    let (encoding, mark) = match marked(bytes) {
        Some(found) => found,
        None => (declared_encoding(bytes)?, 0),
    };
    // The standard library's check is optimised even where macros are not.
    if let Some(Ok(text)) = (encoding == UTF_8).then(|| str::from_utf8(&bytes[mark..])) {
        return Ok(text.to_owned());
    }
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len()).ok_or("it is too large")?;
    let mut text = String::with_capacity(room);
    match decoder.decode_to_string_without_replacement(&bytes[mark..], &mut text, true).0 {
        DecoderResult::InputEmpty => Ok(text),
        _ => Err(format!("line {} is not valid {}", text.matches('\n').count() + 1, encoding.name())),
    }
}

fn declared_encoding(bytes: &[u8]) -> Result<&'static Encoding, String> {
    let Some((_, label)) = declared(bytes) else { return Ok(UTF_8) };
    match Charset::for_label(label).map(Charset::eight_bit) {
        Some(Charset::Other(encoding)) => Ok(encoding),
        // A stray byte in a schema's comment is no reason to fail a build.
        Some(Charset::Ascii) => Ok(WINDOWS_1252),
        None => Encoding::for_label_no_replacement(label)
            .ok_or_else(|| format!("line 1 names an unknown encoding, `{}`", String::from_utf8_lossy(label))),
    }
}
