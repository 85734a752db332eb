//! OASIS XML catalogs (version 1.1), which map public ids and URLs to local files.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::rc::Rc;

use super::file::{File, Files};
use super::reference::{resolve, resolve_prefix};
use super::xml::{self, Item, Tag, XML};

const CATALOG: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/// What an entry does with an identifier. They are tried in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rule {
    Exact,
    Rewrite,
    Suffix,
    Delegate,
    Public,
    DelegatePublic,
    Next,
}

/// Each kind of entry, with the attributes for what it matches and what it gives. System ids and URIs are not
/// told apart, since published catalogs use either for schemas.
const ENTRIES: [(&str, Rule, &str, &str); 11] = [
    ("system", Rule::Exact, "systemId", "uri"),
    ("uri", Rule::Exact, "name", "uri"),
    ("rewriteSystem", Rule::Rewrite, "systemIdStartString", "rewritePrefix"),
    ("rewriteURI", Rule::Rewrite, "uriStartString", "rewritePrefix"),
    ("systemSuffix", Rule::Suffix, "systemIdSuffix", "uri"),
    ("uriSuffix", Rule::Suffix, "uriSuffix", "uri"),
    ("delegateSystem", Rule::Delegate, "systemIdStartString", "catalog"),
    ("delegateURI", Rule::Delegate, "uriStartString", "catalog"),
    ("public", Rule::Public, "publicId", "uri"),
    ("delegatePublic", Rule::DelegatePublic, "publicIdStartString", "catalog"),
    ("nextCatalog", Rule::Next, "catalog", "catalog"),
];

struct Entry {
    rule: Rule,
    key: String,
    target: String,
    base: PathBuf,
}

#[derive(Default)]
pub struct Catalogs {
    /// Those that the user names.
    named: Vec<PathBuf>,
    /// By a file's identity, its entries in the order in which they are tried.
    read: HashMap<PathBuf, Vec<Entry>>,
}

pub fn add(file: &Rc<File>, files: &mut Files) -> Result<(), String> {
    read(file, files)?;
    files.catalogs.named.push(file.path.clone());
    Ok(())
}

/// The file that the first fitting entry names.
pub fn find(files: &mut Files, public: Option<&str>, system: &str) -> Result<Option<PathBuf>, String> {
    let public = public.map(normalised);
    let (mut pending, mut seen) =
        (files.catalogs.named.iter().rev().cloned().collect::<Vec<_>>(), HashSet::new());
    while let Some(path) = pending.pop() {
        // A catalog that is not there is skipped, as the standard says.
        let Some(identity) = files.has(&path).then(|| path.canonicalize().ok()).flatten() else { continue };
        if !seen.insert(identity.clone()) {
            continue;
        } else if !files.catalogs.read.contains_key(&identity) {
            read(&files.read(&path)?, files)?;
        }
        let mut others = Vec::new();
        for Entry { rule, key, target, base } in files.catalogs.read.get(&identity).into_iter().flatten() {
            let rest = match rule {
                Rule::Exact => (system == key).then_some(""),
                Rule::Rewrite => system.strip_prefix(key),
                Rule::Suffix => system.ends_with(key).then_some(""),
                Rule::Delegate => system.starts_with(key).then_some(""),
                Rule::Public => (public.as_ref() == Some(key)).then_some(""),
                Rule::DelegatePublic => public.as_ref().filter(|public| public.starts_with(key)).map(|_| ""),
                Rule::Next => Some(""),
            };
            match (rule, rest.and_then(|rest| resolve_prefix(base, target, rest))) {
                (Rule::Delegate | Rule::DelegatePublic | Rule::Next, found) => others.extend(found),
                (_, None) => {}
                (_, found) => return Ok(found),
            }
        }
        pending.extend(others.into_iter().rev());
    }
    Ok(None)
}

fn normalised(public: &str) -> String {
    public.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
}

fn read(file: &Rc<File>, files: &mut Files) -> Result<(), String> {
    // A catalog's own DOCTYPE is not looked up, which might need that very catalog.
    let named = std::mem::take(&mut files.catalogs.named);
    let (mut bases, mut entries, mut fault) = (vec![file.path.clone()], Vec::new(), None);
    let outcome = xml::read(file, files, &mut |item| match item {
        Item::Start(tag) => {
            let Tag { ref name, offset, .. } = tag;
            let get = |namespace, local| tag.get(namespace, local).map(|value| value.trim().to_owned());
            let outer = &bases[bases.len() - 1];
            let base =
                get(XML, "base").and_then(|base| resolve(outer, &base)).unwrap_or_else(|| outer.clone());
            let is_ours = name.namespace == CATALOG;
            if bases.len() == 1 && !(is_ours && name.local == "catalog") {
                let cause = format!("its root is `{}`, not `catalog` in namespace `{CATALOG}`", name.local);
                fault = Some(file.fault(offset, cause));
            } else if let Some(&(kind, rule, from, to)) =
                ENTRIES.iter().find(|entry| is_ours && entry.0 == name.local)
            {
                match get("", from).zip(get("", to)) {
                    Some((key, target)) => {
                        entries.push(Entry { rule, key: normalised(&key), target, base: base.clone() })
                    }
                    None => drop(
                        fault
                            .get_or_insert(file.fault(offset, format!("`{kind}` needs `{from}` and `{to}`"))),
                    ),
                }
            }
            bases.push(base);
        }
        Item::End => drop(bases.pop()),
        Item::Text => {}
    });
    files.catalogs.named = named;
    outcome.and(fault.map_or(Ok(()), Err))?;
    // The longest match goes first.
    entries.sort_by_key(|entry| {
        (entry.rule, Reverse(if entry.rule == Rule::Next { 0 } else { entry.key.len() }))
    });
    files.catalogs.read.insert(file.identity.clone(), entries);
    Ok(())
}
