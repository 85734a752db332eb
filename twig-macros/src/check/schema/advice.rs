//! Says why a step matches nothing, and what can stand there.

use std::collections::{BTreeSet, HashSet, VecDeque};

use twig_parser::tpq::{Edge, Kind, NameTest};
use twig_parser::{Error, Namespace, Span, is_near, nearest};

use twig_schema::graph::{DOCUMENT, Graph, Namespaces, Pattern};
use twig_schema::{FileKind, XSI};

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
    pub namespaces: &'g [Namespace],
}

/// A cause and its fix.
type Advice = (String, Option<String>);

impl Advisor<'_> {
    /// The error for a test that nothing on `axis` from `from` passes.
    pub fn unmatched(&self, test: &NameTest, axis: Edge, from: &[usize], span: Span) -> Error {
        let here =
            if self.doubting { self.graph.declared_below(from, axis) } else { self.graph.below(from, axis) };
        let advice = self.other_namespace(test, &here).or_else(|| self.deeper(test, axis, from));
        let advice = advice.unwrap_or_else(|| {
            let mut cause = self.lacks(test, axis, from);
            if let Some(meant) = self.meant(test, &here) {
                cause += &format!("; did you mean `{meant}`?");
            }
            let fixes = [self.choices(test, &here), self.elsewhere(test)];
            (cause, fixes.into_iter().flatten().reduce(|first, second| format!("{first}; {second}")))
        });
        self.error(advice, span)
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

    /// How the query writes a name in this namespace, if it can.
    fn written(&self, kind: Kind, uri: &str, local: &str) -> Option<String> {
        let is_in_force = |at: usize| {
            self.namespaces[at + 1..].iter().all(|later| later.prefix != self.namespaces[at].prefix)
        };
        let mut bound = self.namespaces.iter().enumerate().filter(|&(at, Namespace { uris, .. })| {
            is_in_force(at) && uris.as_ref().is_some_and(|uris| uris.all().iter().any(|known| known == uri))
        });
        bound.find_map(|(_, namespace)| match &namespace.prefix {
            Some(prefix) => Some(with_kind(kind, &format!("{prefix}:{local}"))),
            None => (kind == Kind::Element).then(|| local.to_owned()),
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
        if let Some(meant) = self.written(test.kind, uri, local) {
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

    /// Finds the shortest path to the name, for a child step that skips some levels.
    fn deeper(&self, test: &NameTest, axis: Edge, from: &[usize]) -> Option<Advice> {
        if axis != Edge::Child || test.local.is_none() {
            return None;
        }
        let mut seen = HashSet::new();
        let mut pending = VecDeque::from([(from.to_vec(), String::new())]);
        let name = step_name(test);
        let path = loop {
            let (parents, path) = pending.pop_front()?;
            let children = self.graph.below(&parents, Edge::Child);
            if !self.declared(&children, test).is_empty() {
                break path + &name;
            }
            for child in children {
                if let Pattern { kind: Kind::Element, local: Some(local), .. } = self.graph.pattern(child)
                    && seen.insert(child)
                {
                    pending.push_back((vec![child], format!("{path}{local}/")));
                }
            }
        };
        let cause = if from == [DOCUMENT] {
            format!("`{name}` is not a child of the document node, but `/{path}` is")
        } else {
            let parent = self.subject(from).unwrap_or_else(|| "any node here".to_owned());
            let relation = if test.kind == Kind::Attribute { "an attribute" } else { "a child" };
            format!("`{name}` is not {relation} of {parent}, but `{path}` is")
        };
        Some((cause, Some(format!("write `{path}`, or put `//` before `{name}` to look at every depth"))))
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

    /// The name that the user most likely meant, which may be an attribute for an element or the reverse.
    fn meant(&self, test: &NameTest, here: &[usize]) -> Option<String> {
        let local = test.local.as_deref()?;
        let other = if test.kind == Kind::Element { Kind::Attribute } else { Kind::Element };
        if self.locals(here, other).contains(local) {
            return Some(with_kind(other, local));
        }
        let near = |kind| nearest(local, self.locals(here, kind)).map(|name| with_kind(kind, name));
        near(test.kind).or_else(|| near(other))
    }

    fn choices(&self, test: &NameTest, here: &[usize]) -> Option<String> {
        let (kind, plural) = match test.kind {
            Kind::Attribute => (Kind::Attribute, "attributes"),
            Kind::Element => (Kind::Element, "elements"),
            _ => return None,
        };
        let mut names: Vec<_> =
            self.locals(here, kind).iter().map(|name| format!("`{}`", with_kind(kind, name))).collect();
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
        let parents = self.graph.above(&self.declared(&self.graph.possible(), test), Edge::Child);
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

    /// Leaves out the `xsi:` attributes, which an XSD allows everywhere.
    fn locals(&self, nodes: &[usize], kind: Kind) -> BTreeSet<&str> {
        let xsi = Namespaces::one(XSI);
        let patterns = nodes.iter().map(|&node| self.graph.pattern(node));
        let patterns = patterns.filter(|pattern| pattern.kind == kind && pattern.namespaces != xsi);
        patterns.filter_map(|pattern| pattern.local.as_deref()).collect()
    }
}

/// The step as the user knows it: the prefix is gone, and the URI would only be in the way.
fn step_name(test: &NameTest) -> String {
    test.local.as_ref().map_or_else(|| test.to_string(), |local| with_kind(test.kind, local))
}

fn with_kind(kind: Kind, local: &str) -> String {
    if kind == Kind::Attribute { format!("@{local}") } else { local.to_owned() }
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
