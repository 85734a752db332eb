//! Says why a step matches nothing, and what can stand there.

use std::collections::BTreeSet;

use twig_parser::tpq::{Edge, Kind, NameTest};
use twig_parser::{Error, Span, is_near, nearest};

use twig_schema::graph::{DOCUMENT, Graph, Namespaces, Pattern};
use twig_schema::{FileKind, XSI};

use super::near;
use super::spelling::{Spelling, with_kind};

/// The most names that a message lists.
const LISTED: usize = 12;

/// After a step, it says that the step is meant for a free-form part.
pub const OPEN: &str = "(: open :)";

pub struct Advisor<'g> {
    pub graph: &'g Graph,
    pub kind: FileKind,
    /// Whether to leave out what only a wildcard allows.
    pub doubting: bool,
    /// The query's text and prefixes.
    pub text: &'g str,
    pub spelling: Spelling<'g>,
}

/// A cause and its fix.
type Advice = (String, Option<String>);

impl Advisor<'_> {
    /// The error for a test that nothing on `axis` from `from` passes.
    pub fn unmatched(&self, test: &NameTest, axis: Edge, from: &[usize], span: Span) -> Error {
        let here =
            if self.doubting { self.graph.declared_below(from, axis) } else { self.graph.below(from, axis) };
        if let Some(advice) = self.other_namespace(test, &here) {
            return self.error(advice, span);
        }
        // The names that the parent's own type gives go before those that a wildcard lets in.
        let named = if axis == Edge::Child { self.graph.named_children(from) } else { Vec::new() };
        let meant = self.meant(test, &named).or_else(|| self.meant(test, &here));
        let differs_in_case = meant.is_some_and(|node| {
            let pattern = self.graph.pattern(node);
            let lower = |local: &Option<String>| local.as_deref().map(str::to_lowercase);
            pattern.kind == test.kind && lower(&pattern.local) == lower(&test.local)
        });
        let meant = meant.map(|node| self.spelling.step(self.graph.pattern(node), test));
        let mut paths = self.deeper(test, axis, from, false);
        if paths.is_empty() && meant.is_none() {
            paths = self.deeper(test, axis, from, true);
        }
        if !paths.is_empty() && !differs_in_case {
            return self.error(self.skipped(test, from, &paths, meant), span);
        }
        let mut cause = self.lacks(test, axis, from);
        if let Some(meant) = meant {
            cause += &format!("; did you mean `{meant}`?");
        }
        let fixes = [self.choices(test, &here, &named), self.elsewhere(test)];
        let fix = fixes.into_iter().flatten().reduce(|first, second| format!("{first}; {second}"));
        self.error((cause, fix), span)
    }

    /// Whether the step at `span` has the mark [`OPEN`].
    pub fn is_open(&self, span: Span) -> bool {
        let comment =
            self.text[span.end..].trim_start().strip_prefix("(:").and_then(|rest| rest.split_once(":)"));
        comment.is_some_and(|(words, _)| words.trim() == "open")
    }

    /// Whether the test looks meant for one of `here`, and not for a name of another vocabulary.
    pub fn is_slip(&self, test: &NameTest, here: &[usize], span: Span) -> bool {
        let Some(local) = test.local.as_deref().filter(|_| !self.is_open(span)) else { return false };
        let asked = test.namespace.as_ref().map_or(&[][..], |uris| uris.all());
        let is_ours =
            |uri: &String| uri.is_empty() || self.graph.globals.iter().any(|name| name.namespace == *uri);
        let is_other_version = |uri| asked.iter().any(|asked| is_near(asked, uri));
        let other_kind = if test.kind == Kind::Element { Kind::Attribute } else { Kind::Element };
        self.namespace_of(test, here).is_some_and(|uri| asked.iter().any(is_ours) || is_other_version(uri))
            || self.meant(test, &self.declared(here, &NameTest { local: None, ..test.clone() })).is_some()
            || asked.iter().any(is_ours) && self.locals(here, other_kind).contains(local)
    }

    /// The namespace in which one of `here` has the test's local name.
    fn namespace_of(&self, test: &NameTest, here: &[usize]) -> Option<&str> {
        let namesakes = self.declared(here, &NameTest { namespace: None, ..test.clone() });
        namesakes.iter().find_map(|&node| match &self.graph.pattern(node).namespaces {
            Namespaces::Only(uris) => uris.first().map(String::as_str),
            Namespaces::Except(_) => None,
        })
    }

    /// The error for a predicate whose parts hold on different elements only.
    pub fn unsatisfied(&self, span: Span) -> Error {
        let cause = format!("no element that the {} has here can have all of this", self.kind.noun());
        self.error((cause, Some("use `or` if one part is enough".to_owned())), span)
    }

    fn error(&self, (cause, fix): Advice, span: Span) -> Error {
        let caveat = (self.kind == FileKind::Sample).then(|| {
            "the sample may just lack this path; if real documents have it, add it to the sample".to_owned()
        });
        let help = fix.into_iter().chain(caveat).reduce(|fix, caveat| format!("{fix}\nnote: {caveat}"));
        Error { help, ..Error::new(span, cause) }
    }

    fn other_namespace(&self, test: &NameTest, here: &[usize]) -> Option<Advice> {
        let (asked, local) = (test.namespace.as_ref()?.all().join("` or `"), test.local.as_deref()?);
        let (uri, name) = (self.namespace_of(test, here)?, step_name(test));
        if let Some(meant) = self.spelling.bound(test.kind, uri, local) {
            return Some((format!("`{name}` is in namespace `{uri}` here; did you mean `{meant}`?"), None));
        }
        let prefixed = with_kind(test.kind, &format!("p:{local}"));
        let with_prefix = format!("`declare namespace p = \"{uri}\";` and write `{prefixed}`");
        let (cause, fix) = match (asked.as_str(), uri, test.kind) {
            (_, "", Kind::Attribute) => {
                (format!("`{name}` is in no namespace, not in `{asked}`"), "drop the prefix".to_owned())
            }
            (_, "", _) => (
                format!("`{name}` is in no namespace, not in `{asked}`"),
                format!("drop the prefix or the default element namespace, or write `Q{{}}{local}`"),
            ),
            ("", _, Kind::Attribute) => (
                format!("`{name}` is in namespace `{uri}`; declare it"),
                format!("start the query with {with_prefix}"),
            ),
            ("", _, _) => (
                format!("`{name}` is in namespace `{uri}`; declare it"),
                format!("start the query with `declare default element namespace \"{uri}\";`"),
            ),
            _ => (
                format!("`{name}` is in namespace `{uri}`, not in `{asked}`; declare it"),
                format!("correct the declaration, or add {with_prefix}"),
            ),
        };
        Some((cause, Some(fix)))
    }

    /// The shortest paths to the name, for a child step that skips some levels.
    fn deeper(&self, test: &NameTest, axis: Edge, from: &[usize], through_wildcards: bool) -> Vec<String> {
        if axis != Edge::Child || test.local.is_none() {
            return Vec::new();
        }
        let written = |path: Vec<usize>| {
            path.iter()
                .map(|&node| self.spelling.step(self.graph.pattern(node), test))
                .collect::<Vec<_>>()
                .join("/")
        };
        let paths = near::paths(self.graph, from, test, through_wildcards).into_iter().map(written);
        paths.collect::<BTreeSet<_>>().into_iter().collect()
    }

    fn skipped(&self, test: &NameTest, from: &[usize], paths: &[String], meant: Option<String>) -> Advice {
        let (name, root) = (step_name(test), if from == [DOCUMENT] { "/" } else { "" });
        let parent = match root {
            "/" => "the document node".to_owned(),
            _ => self.subject(from).unwrap_or_else(|| "any node here".to_owned()),
        };
        let relation =
            if test.kind == Kind::Attribute && root.is_empty() { "an attribute" } else { "a child" };
        let (found, write) = match paths {
            [path] => (format!("`{root}{path}` is"), format!("`{path}`")),
            _ => {
                let quoted = paths.iter().map(|path| format!("`{path}`")).collect();
                ("it stands further down".to_owned(), format!("one of {}", list(quoted)))
            }
        };
        let near = meant.map(|meant| format!("; or did you mean `{meant}`?")).unwrap_or_default();
        let fix = format!("write {write}, or put `//` before `{name}` to look at every depth{near}");
        (format!("`{name}` is not {relation} of {parent}, but {found}"), Some(fix))
    }

    fn lacks(&self, test: &NameTest, axis: Edge, from: &[usize]) -> String {
        let name = step_name(test);
        let subject = self.subject(from);
        if axis == Edge::Same {
            return format!("{} is never `{name}`", subject.as_deref().unwrap_or("the node here"));
        }
        let at_top = from.first() == Some(&DOCUMENT);
        let object = match (test.kind, axis) {
            (Kind::Text, _) => "text".to_owned(),
            (Kind::Attribute, _) => format!("attribute `{name}`"),
            (_, Edge::Child) if from == [DOCUMENT] => format!("root element `{name}`"),
            _ if at_top => format!("element `{name}`"),
            (_, Edge::Child) => format!("child `{name}`"),
            _ => format!("descendant `{name}`"),
        };
        match subject {
            _ if at_top => format!("the {} has no {object}", self.kind.noun()),
            Some(subject) if axis != Edge::Child && test.kind != Kind::Element => {
                format!("{subject} has no {object} at any depth")
            }
            Some(subject) => format!("{subject} has no {object}"),
            None => format!("the {} has no {object} here", self.kind.noun()),
        }
    }

    /// The node that the user most likely meant, which may be an attribute for an element or the reverse.
    fn meant(&self, test: &NameTest, here: &[usize]) -> Option<usize> {
        let local = test.local.as_deref()?;
        let other = if test.kind == Kind::Element { Kind::Attribute } else { Kind::Element };
        let near = |kind| nearest(local, self.locals(here, kind)).map(|name| (kind, name));
        let (kind, name) = match self.locals(here, other).contains(local) {
            true => (other, local),
            false => near(test.kind).or_else(|| near(other))?,
        };
        let namesakes = self.declared(here, &NameTest { local: Some(name.to_owned()), ..NameTest::of(kind) });
        let in_namespace = self.graph.passing(&namesakes, &NameTest { kind, local: None, ..test.clone() });
        in_namespace.first().or(namesakes.first()).copied()
    }

    /// Those that are `named` go first.
    fn choices(&self, test: &NameTest, here: &[usize], named: &[usize]) -> Option<String> {
        let (kind, plural) = match test.kind {
            Kind::Attribute => (Kind::Attribute, "attributes"),
            Kind::Element => (Kind::Element, "elements"),
            _ => return None,
        };
        let quoted = |nodes| -> BTreeSet<_> {
            self.patterns(nodes, kind).map(|pattern| format!("`{}`", self.spelling.name(pattern))).collect()
        };
        let (all, named) = (quoted(here), quoted(named));
        let mut names: Vec<_> = all.intersection(&named).chain(all.difference(&named)).cloned().collect();
        let wildcards = here.iter().map(|&node| self.graph.pattern(node));
        let wildcards = wildcards.filter(|pattern| pattern.kind == kind && pattern.local.is_none());
        names.extend(wildcards.map(|pattern| wildcard(&pattern.namespaces)).collect::<BTreeSet<_>>());
        Some(match names.is_empty() {
            true => format!("the {} has no {plural} here", self.kind.noun()),
            false => format!("what can stand here: {}", list(names)),
        })
    }

    fn elsewhere(&self, test: &NameTest) -> Option<String> {
        test.local.as_ref()?;
        let mut parents = self.graph.above(&self.declared(&self.graph.possible(), test), Edge::Child);
        parents.retain(|&parent| !self.declared(&self.graph.named_children(&[parent]), test).is_empty());
        let parents: Vec<_> =
            self.locals(&parents, Kind::Element).iter().map(|name| format!("`{name}`")).collect();
        (!parents.is_empty()).then(|| format!("`{}` belongs in {}", step_name(test), list(parents)))
    }

    /// Names the nodes that a step starts from, if they have one name.
    fn subject(&self, from: &[usize]) -> Option<String> {
        let mut names = from.iter().map(|&node| {
            let pattern = self.graph.pattern(node);
            match pattern.kind {
                Kind::Text => Some("`text()`".to_owned()),
                kind => pattern.local.as_ref().map(|local| format!("`{}`", with_kind(kind, local))),
            }
        });
        let first = names.next()?;
        first.clone().filter(|_| names.all(|name| name == first))
    }

    /// Those that pass the test by their own name, not as wildcards.
    fn declared(&self, nodes: &[usize], test: &NameTest) -> Vec<usize> {
        let mut nodes = self.graph.passing(nodes, test);
        nodes.retain(|&node| self.graph.pattern(node).local.is_some());
        nodes
    }

    /// Leaves out wildcards, and the `xsi:` attributes, which an XSD allows everywhere.
    fn patterns(&self, nodes: &[usize], kind: Kind) -> impl Iterator<Item = &Pattern> {
        let xsi = Namespaces::one(XSI);
        let patterns = nodes.iter().map(|&node| self.graph.pattern(node));
        patterns.filter(move |pattern| {
            pattern.kind == kind && pattern.local.is_some() && pattern.namespaces != xsi
        })
    }

    fn locals(&self, nodes: &[usize], kind: Kind) -> BTreeSet<&str> {
        self.patterns(nodes, kind).filter_map(|pattern| pattern.local.as_deref()).collect()
    }
}

/// The step as the user knows it: the prefix is gone, and the URI would only be in the way.
fn step_name(test: &NameTest) -> String {
    test.local.as_ref().map_or_else(|| test.to_string(), |local| with_kind(test.kind, local))
}

fn wildcard(namespaces: &Namespaces) -> String {
    let (Namespaces::Only(uris) | Namespaces::Except(uris)) = namespaces;
    let quoted = |uri: &String| if uri.is_empty() { "no namespace".to_owned() } else { format!("`{uri}`") };
    let named: Vec<_> = uris.iter().map(quoted).collect();
    match namespaces {
        Namespaces::Only(_) => format!("any name in {}", named.join(" or ")),
        Namespaces::Except(_) if uris.is_empty() => "any name".to_owned(),
        Namespaces::Except(_) => format!("any name but those in {}", named.join(" or ")),
    }
}

fn list(mut names: Vec<String>) -> String {
    let more = names.len().saturating_sub(LISTED);
    names.truncate(LISTED);
    if more == 0 { names.join(", ") } else { format!("{} and {more} more", names.join(", ")) }
}
