//! Resolves references against a base, as RFC 3986 does.

use std::path::{Component, Path, PathBuf, is_separator};

/// What a reference names.
#[derive(Clone)]
pub enum Location {
    /// With a slash at its end, it is a folder.
    Local(PathBuf),
    /// Only a catalog can lead from it to a file.
    Remote(String),
}

impl Location {
    pub fn join(&self, reference: &str) -> Location {
        match self {
            Location::Remote(base) if !is_absolute(reference) => Location::Remote(join_url(base, reference)),
            Location::Remote(_) => Location::Local(PathBuf::from("/")).join(reference),
            Location::Local(base) => resolve(base, reference)
                .map_or_else(|| Location::Remote(reference.to_owned()), Location::Local),
        }
    }
}

/// One letter before a colon is a Windows drive.
fn is_absolute(reference: &str) -> bool {
    reference.split_once(':').is_some_and(|(head, _)| head.len() > 1 && !head.contains('/'))
}

/// The file that a reference in the file or folder `base` names, unless it would have to be fetched.
pub fn resolve(base: &Path, reference: &str) -> Option<PathBuf> {
    resolve_prefix(base, reference, "")
}

/// The same for a reference that is resolved first, and then has `rest` appended.
pub fn resolve_prefix(base: &Path, prefix: &str, rest: &str) -> Option<PathBuf> {
    let local = match file_path(prefix) {
        None if is_absolute(prefix) || prefix.starts_with("//") => return None,
        path => path.unwrap_or(prefix),
    };
    let slash = if matches!(local.rsplit('/').next(), Some("." | "..")) { "/" } else { "" };
    let reference = format!("{local}{slash}{rest}");
    let folder = if base.to_string_lossy().ends_with(is_separator) { base } else { base.parent()? };
    // The path as it is written goes first: `..` may lead back from a link, and a name may have a `#`.
    let written = folder.join(percent_decode(&reference));
    let by_rule = without_dots(&folder.join(percent_decode(reference.split('#').next()?)));
    Some(if !written.exists() && by_rule.is_file() { by_rule } else { written })
}

/// The path of a `file:` URL.
fn file_path(url: &str) -> Option<&str> {
    fn after<'t>(text: &'t str, start: &str) -> Option<&'t str> {
        text.split_at_checked(start.len())
            .filter(|(head, _)| head.eq_ignore_ascii_case(start))
            .map(|parts| parts.1)
    }
    let rest = after(url, "file:")?;
    let path =
        after(rest, "//localhost").filter(|path| path.starts_with('/')).or(after(rest, "//")).unwrap_or(rest);
    Some(path.strip_prefix('/').filter(|path| cfg!(windows) && path.get(1..2) == Some(":")).unwrap_or(path))
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir && plain.file_name().is_some() {
            plain.pop();
        } else {
            plain.push(component);
        }
    }
    plain
}

fn join_url(base: &str, reference: &str) -> String {
    let base = base.split(['?', '#']).next().unwrap_or(base);
    let (scheme, rest) = base.split_at(base.find("//").unwrap_or(0));
    if reference.starts_with("//") {
        return format!("{scheme}{reference}");
    } else if reference.is_empty() || reference.starts_with(['?', '#']) {
        return format!("{base}{reference}");
    }
    let host = rest.strip_prefix("//").map_or(0, |rest| 2 + rest.find('/').unwrap_or(rest.len()));
    let (site, path) = base.split_at(scheme.len() + host);
    let (reference, query) = reference.split_at(reference.find(['?', '#']).unwrap_or(reference.len()));
    let merged = match reference.starts_with('/') {
        true => reference.to_owned(),
        false => format!("{}/{reference}", path.rsplit_once('/').map_or("", |(folder, _)| folder)),
    };
    let mut segments = Vec::new();
    for segment in merged.split('/') {
        match segment {
            ".." if segments.len() > 1 => drop(segments.pop()),
            "." | ".." => {}
            _ => segments.push(segment),
        }
    }
    segments.extend((merged.ends_with("/.") || merged.ends_with("/..")).then_some(""));
    format!("{site}{}{query}", segments.join("/"))
}

fn percent_decode(reference: &str) -> String {
    let mut parts = reference.split('%');
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    for part in parts {
        let byte = part.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok());
        bytes.push(byte.unwrap_or(b'%'));
        bytes.extend(part.bytes().skip(if byte.is_some() { 2 } else { 0 }));
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

#[cfg(test)]
mod tests {
    #[test]
    fn urls_join_as_in_rfc_3986() {
        for (reference, expected) in [
            ("g", "http://a/b/c/g"),
            ("./g/", "http://a/b/c/g/"),
            ("/g", "http://a/g"),
            ("//g", "http://g"),
            ("?y", "http://a/b/c/d;p?y"),
            ("g?y/../x", "http://a/b/c/g?y/../x"),
            (".", "http://a/b/c/"),
            ("..", "http://a/b/"),
            ("../../../g", "http://a/g"),
            ("g/../h", "http://a/b/c/h"),
        ] {
            assert_eq!(super::join_url("http://a/b/c/d;p?q", reference), expected);
        }
    }
}
