//! Which elements of a stream are records, which are kept for them, and what else it may hold.

use std::fmt;

use crate::error::{Error, ErrorKind};
use crate::read::is_local_name;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Rules {
    pub select: Vec<Pattern>,
    pub keep: Vec<Pattern>,
    /// Those of `keep` that take the place of an earlier sibling of their name.
    pub latest: Vec<Pattern>,
    /// For a range with `resume`, the names that a `*` has made records of before it.
    pub seen: Vec<String>,
    pub several_documents: bool,
    pub resume: bool,
    /// They are those of `Records::new`, for which no stream may be without records.
    pub is_plain: bool,
}

/// A local name anywhere, or a path from the root. `None` is `*`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Pattern {
    ancestors: Option<Vec<Option<String>>>,
    pub local: Option<String>,
}

impl Pattern {
    pub fn parse(text: &str) -> Result<Self, Error> {
        let step = |step: &str| match step {
            "*" => Ok(None),
            _ if is_local_name(step) => Ok(Some(step.to_owned())),
            _ => {
                let advice =
                    if step.contains(':') { "; leave out the prefix, as any namespace matches" } else { "" };
                let cause = format!(
                    "`{text}` is neither a local name such as `item`, nor a path from the root such as \
                     `/feed/*/item`{advice}"
                );
                Err(Error::new(ErrorKind::Options, cause))
            }
        };
        let Some(path) = text.strip_prefix('/') else {
            return Ok(Pattern { ancestors: None, local: step(text)? });
        };
        let mut steps: Vec<_> = path.split('/').map(step).collect::<Result<_, _>>()?;
        Ok(Pattern { local: steps.pop().flatten(), ancestors: Some(steps) })
    }

    /// For an element with this `name` as written, and `depth` ancestors, whose names `ancestor` gives.
    #[inline]
    pub fn matches<'t>(&self, name: &[u8], depth: usize, ancestor: impl Fn(usize) -> &'t [u8]) -> bool {
        let is_path = |steps: &Vec<_>| {
            steps.len() == depth
                && steps.iter().enumerate().all(|(level, step)| admits(step, ancestor(level)))
        };
        admits(&self.local, name) && self.ancestors.as_ref().is_none_or(is_path)
    }
}

#[inline]
fn admits(step: &Option<String>, name: &[u8]) -> bool {
    step.as_ref().map(String::as_bytes).is_none_or(|local| {
        name.last() == local.last() && matches!(name.strip_suffix(local), Some([] | [.., b':']))
    })
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let slash = if self.ancestors.is_some() { "/" } else { "" };
        let mut steps = self.ancestors.iter().flatten().chain([&self.local]);
        steps.try_for_each(|step| write!(f, "{slash}{}", step.as_deref().unwrap_or("*")))
    }
}

impl Rules {
    pub fn plain(name: &str) -> Self {
        let select = vec![Pattern { ancestors: None, local: Some(name.to_owned()) }];
        Rules { select, is_plain: true, ..Rules::default() }
    }

    /// The local names that records and kept elements can have; `None` for any.
    pub fn names(&self) -> Option<Vec<&str>> {
        self.select.iter().chain(&self.keep).map(|pattern| pattern.local.as_deref()).collect()
    }

    /// As a range word has them: the name of plain rules, or else a line for each option.
    pub fn to_text(&self) -> String {
        if self.is_plain {
            return self.select.iter().map(Pattern::to_string).collect();
        }
        let lists = [("select", &self.select), ("keep", &self.keep), ("latest", &self.latest)];
        let patterns = lists
            .into_iter()
            .flat_map(|(word, list)| list.iter().map(move |pattern| format!("{word} {pattern}\n")));
        let seen = self.seen.iter().map(|name| format!("seen {name}\n"));
        patterns.chain(seen).chain(self.resume.then(|| "resume\n".to_owned())).collect()
    }

    /// The reverse of [`Rules::to_text`], for rules that are not plain.
    pub fn from_lines(text: &str) -> Option<Self> {
        let mut rules = Rules::default();
        for line in text.lines() {
            match line.split_once(' ') {
                Some(("select", pattern)) => rules.select.push(Pattern::parse(pattern).ok()?),
                Some(("keep", pattern)) => rules.keep.push(Pattern::parse(pattern).ok()?),
                Some(("latest", pattern)) => rules.latest.push(Pattern::parse(pattern).ok()?),
                Some(("seen", name)) => rules.seen.push(name.to_owned()),
                _ => rules.resume = (line == "resume").then_some(true)?,
            }
        }
        (!rules.select.is_empty()).then_some(rules)
    }
}
