//! `strict`: each field's type must take as many nodes as a valid document can give it.

use super::joint::{Joint, Visit};
use super::types::{self, Layers};
use super::{Conversion, Fallback, Field};
use crate::check::{Place, SchemaCheck};

/// What is asked of a type whose name does not tell what it stands for. rustc has the last word.
pub struct Demand {
    /// It must take several nodes, and not only none.
    pub takes_several: bool,
    pub message: String,
}

impl Joint<'_> {
    /// For a variant, having no node is no fault.
    pub(super) fn number(
        &mut self,
        schema: &SchemaCheck,
        visit: &Visit<'_>,
        field: &Field,
        layers: Option<&Layers<'_>>,
        start: &Place,
        is_variant: bool,
    ) {
        if matches!(field.conversion, Conversion::Presence)
            || layers.is_some_and(|layers| Layers::has_result(&layers.outer))
        {
            return;
        }
        let (number, text) = (schema.number(&field.query.checked, start), &field.query.checked.text);
        if let Some(part) = number.overfilled {
            let message = "a valid document can give several items to a cast or function here that takes one";
            let help = "pick the first, as in `xs:integer((a)[1])`, or convert each, as in `a/xs:integer(.)`";
            return self.blame(
                field,
                Some(visit),
                twig_parser::Error::new(part, message).help(help).render(text),
            );
        }
        // A `with` function may give a whole `Vec` or an `Option` from one node.
        let shape = layers.filter(|_| !matches!(field.conversion, Conversion::With(_)));
        let is_list =
            matches!(field.conversion, Conversion::Entry(_)) || shape.is_some_and(|shape| shape.is_list);
        let may_lack = is_list
            || is_variant
            || !matches!(field.fallback, Fallback::None)
            || shape.is_some_and(|shape| shape.is_optional);
        let (step, takes_several, problem) = match (number.repeated, number.optional) {
            (Some(step), _) if !is_list => (step, true, "can repeat; use `Vec` or `[1]`"),
            (None, Some(step)) if !may_lack => (step, false, "is optional here; use `Option`"),
            _ => return,
        };
        let mut error = twig_parser::Error::new(step, format!("`{}` {problem}", &text[step.start..step.end]));
        error.help = match layers.filter(|_| visit.place.is_known()).map(|layers| types::shown(layers.item)) {
            None if visit.place.is_known() => None,
            None => Some("without `at`, every element that has all these paths counts".into()),
            Some(item) if takes_several => Some(format!("write `Vec<{item}>`")),
            Some(item) => Some(format!("write `Option<{item}>`, or add `default` or `required`")),
        };
        let is_plain = |layers: &Layers<'_>| {
            !field.goes_by_type()
                || !layers.inner.is_empty()
                || types::is_scalar(layers.unboxed())
                || self.member_named(layers.unboxed(), visit.member).is_some()
        };
        if layers.is_none() || shape.is_some_and(is_plain) {
            self.blame(field, Some(visit), error.render(text));
        } else {
            let demand = &mut field.findings.borrow_mut().demand;
            if demand.as_ref().is_none_or(|earlier| takes_several && !earlier.takes_several) {
                *demand = Some(Demand { takes_several, message: error.render(text) });
            }
        }
    }
}
