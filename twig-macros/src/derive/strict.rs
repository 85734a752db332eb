//! `strict`: each field's type must take as many nodes as a valid document can give it.

use proc_macro2::Span;
use syn::{GenericArgument, PathArguments, Type};

use super::model::outermost;
use super::{Body, Conversion, Errors, Fallback, Field, Fields};
use crate::check::{Place, SchemaCheck};

/// A type's name does not tell what it stands for, so rustc has the last word.
pub struct Demand {
    /// It must take several nodes, and not only none.
    pub takes_several: bool,
    pub message: String,
}

pub(super) struct Strict<'a> {
    pub schema: &'a SchemaCheck,
    /// That of the option.
    pub span: Span,
    pub errors: &'a mut Errors,
}

impl Strict<'_> {
    pub fn check(&mut self, body: &mut Body<'_>, start: &Place) {
        match body {
            Body::Struct(fields) => self.fields(fields, start, false),
            Body::Enum(variants, paths) => {
                let queries: Vec<_> = paths.list.iter().map(|field| &field.query.checked).collect();
                if variants.iter().all(|variant| variant.path.is_some())
                    && !self.schema.is_exhaustive(&queries, start)
                {
                    let message = "a valid document can have none of these variants here\n\
                                   help: add the others, or a last variant with the path `\".\"`";
                    self.errors.add(self.span, message);
                }
                self.fields(paths, start, true);
            }
        }
    }

    /// For variants, having no node is no fault.
    fn fields(&mut self, fields: &mut Fields<'_>, start: &Place, are_variants: bool) {
        let hosts_of = |fields: &[Field<'_>]| match start.is_known() {
            true => Some(start.clone()),
            false => self.schema.hosts(&fields.iter().map(|field| &field.query.checked).collect::<Vec<_>>()),
        };
        // Each variant can have elements of its own.
        let hosts: Option<Vec<_>> = match are_variants {
            true => fields.list.chunks(1).map(hosts_of).collect(),
            false => hosts_of(&fields.list).map(|hosts| vec![hosts; fields.list.len()]),
        };
        let Some(hosts) = hosts else {
            return self.errors.add(
                self.span,
                "no element of the schema has all these paths\nhelp: say with `at` where the type stands",
            );
        };
        for (field, hosts) in fields.list.iter_mut().zip(hosts) {
            let (number, text) =
                (self.schema.number(&field.query.checked, &hosts), &field.query.checked.text);
            if let Some(part) = number.overfilled {
                let message =
                    "a valid document can give several items to a cast or function here that takes one";
                let help =
                    "pick the first, as in `xs:integer((a)[1])`, or convert each, as in `a/xs:integer(.)`";
                self.errors.add(self.span, twig_parser::Error::new(part, message).help(help).render(text));
            }
            let may_lack = are_variants || !matches!(field.fallback, Fallback::None);
            let fault = match (number.repeated, number.optional) {
                (Some(step), _) if !takes_several(field) => {
                    Some((step, true, "can repeat; use `Vec` or `[1]`"))
                }
                (None, Some(step)) if !may_lack && !takes_none(field) => {
                    Some((step, false, "is optional here; use `Option`"))
                }
                _ => None,
            };
            field.demand = fault.map(|(step, takes_several, problem)| {
                let mut error =
                    twig_parser::Error::new(step, format!("`{}` {problem}", &text[step.start..step.end]));
                error.help = (!start.is_known())
                    .then(|| "without `at`, every element that has all these paths counts".into());
                Demand { takes_several, message: error.render(text) }
            });
            if let Conversion::Variant(_, inner) = &mut field.conversion {
                self.fields(inner, &field.query.checked.reached, false);
            }
        }
    }
}

fn is_list(ty: &Type) -> bool {
    outermost(ty).is_some_and(|segment| match &segment.arguments {
        PathArguments::AngleBracketed(inner) if segment.ident == "Option" => {
            matches!(inner.args.first(), Some(GenericArgument::Type(inner)) if is_list(inner))
        }
        _ => segment.ident == "Vec" || segment.ident == "Nodes",
    })
}

/// The type, where its name tells the field's shape. A `with` function may give a whole `Vec` from one node.
fn shape<'f>(field: &Field<'f>) -> Option<&'f Type> {
    field.ty.filter(|_| !matches!(field.conversion, Conversion::With(_)))
}

fn takes_several(field: &Field<'_>) -> bool {
    matches!(field.conversion, Conversion::Presence) || shape(field).is_some_and(is_list)
}

fn takes_none(field: &Field<'_>) -> bool {
    takes_several(field) || shape(field).and_then(outermost).is_some_and(|segment| segment.ident == "Option")
}
