//! `strict`: each type must take every value that a valid document can give it. Outside a model, these checks
//! are warnings.

use twig_parser::Namespace;
use twig_parser::term::Item;
use twig_parser::tpq::NameTest;

use super::joint::{Joint, Visit};
use super::types::{self, INTEGERS, Layers};
use super::{Conversion, Fallback, Field, Fields, Variant};
use crate::check::{Lexical, Place, SchemaCheck, TextType};

/// The types that twig reads from some texts only.
#[derive(Clone, Copy, PartialEq)]
enum Scalar {
    Boolean,
    Integer,
    Decimal,
    Float,
    Bytes(Lexical),
}

impl Scalar {
    fn of(ty: &syn::Type) -> Option<Self> {
        match types::name(ty).as_str() {
            "bool" => Some(Scalar::Boolean),
            "f32" | "f64" => Some(Scalar::Float),
            "Decimal" => Some(Scalar::Decimal),
            name => INTEGERS.contains(&name).then_some(Scalar::Integer),
        }
    }

    fn takes(self, text: &TextType, takes_blank: bool) -> bool {
        let takes_value = |value: &String| match self {
            _ if value.is_empty() => takes_blank,
            Scalar::Boolean => ["true", "false", "1", "0"].contains(&value.as_str()),
            Scalar::Integer => value.parse::<i128>().is_ok(),
            Scalar::Decimal | Scalar::Float => value.parse::<f64>().is_ok_and(f64::is_finite),
            Scalar::Bytes(_) => false,
        };
        let takes_all = match (self, text.lexical) {
            (Scalar::Boolean, Lexical::Boolean) | (Scalar::Integer, Lexical::Integer) => true,
            (Scalar::Decimal | Scalar::Float, Lexical::Integer | Lexical::Decimal) => true,
            (Scalar::Float, Lexical::Double) => true,
            (Scalar::Bytes(own), lexical) => own == lexical,
            _ => false,
        };
        takes_all || exact_values(text).is_some_and(|values| values.iter().all(takes_value))
    }
}

fn exact_values(text: &TextType) -> Option<&Vec<String>> {
    text.values.as_ref().filter(|_| text.is_exact)
}

/// A type that holds them all.
fn holder(texts: &[TextType]) -> &'static str {
    let integer =
        if texts.iter().all(|text| text.name.starts_with("xs:unsigned")) { "`u64`" } else { "`i64`" };
    let all = [
        (Scalar::Integer, integer),
        (Scalar::Decimal, "`f64` or `Decimal`"),
        (Scalar::Float, "`f64`"),
        (Scalar::Boolean, "`bool`"),
    ];
    let found = all.into_iter().find(|(scalar, _)| texts.iter().all(|text| scalar.takes(text, false)));
    found.map_or("`String`", |(_, name)| name)
}

/// The name of a type, as `xsi_type` takes it.
pub(super) fn spelt((uri, local): &(String, String), namespaces: &[Namespace]) -> String {
    let binding = namespaces
        .iter()
        .rev()
        .find(|known| known.uris.as_ref().is_some_and(|uris| uris.all().contains(uri)));
    match binding.map(|binding| &binding.prefix) {
        Some(Some(prefix)) => format!("{prefix}:{local}"),
        None if !uri.is_empty() || namespaces.iter().any(|known| known.prefix.is_none()) => {
            format!("Q{{{uri}}}{local}")
        }
        _ => local.clone(),
    }
}

/// `a, b and 3 more`
fn listed(items: &[String]) -> String {
    let more = items.len().checked_sub(8).filter(|&more| more > 0).map(|more| format!(" and {more} more"));
    items[..items.len().min(8)].join(", ") + &more.unwrap_or_default()
}

impl Joint<'_> {
    /// Gives the place of the nodes that go on to be converted.
    pub(super) fn values(
        &mut self,
        schema: &SchemaCheck,
        visit: &Visit<'_>,
        field: &Field,
        layers: Option<&Layers<'_>>,
        place: Place,
    ) -> Place {
        let Some(layers) = layers else { return place };
        let (path, item) = (field.query.checked.text.trim(), layers.unboxed());
        let is_caught = Layers::has_result(&layers.outer) || Layers::has_result(&layers.inner);
        if field.gives_values() {
            self.computed(visit, field, item, is_caught);
            return place;
        }
        if matches!(field.conversion, Conversion::Entry(_)) || types::is(item, &["Node", "Nodes"]) {
            return place;
        }
        let (holding, whole) = (schema.holding(&place), types::shown(layers.item));
        let takes_blank = visit.takes_blank(field, layers);
        let is_required = matches!(field.fallback, Fallback::Required) && !layers.is_list;
        // A type from outside may be an alias of an `Option`, or made for nil.
        let is_known = types::is_scalar(item)
            || Scalar::of(item).is_some()
            || self.member_named(item, visit.member).is_some();
        let (scalar, texts) = match field.conversion {
            Conversion::With(_) => return place,
            Conversion::Words => (Scalar::of(Layers::of(layers.item).unboxed()), &holding.words),
            Conversion::Binary(code) => (
                Some(Scalar::Bytes(if code == "hex" { Lexical::Hex } else { Lexical::Base64 })),
                &holding.texts,
            ),
            _ => (Scalar::of(item), &holding.texts),
        };
        // What the variants before a last one have taken does not come to it.
        let taken: Vec<_> =
            self.members[visit.member].derived.texts().filter(|_| field.is_on_the_node()).collect();
        let is_left = |text: &&TextType| {
            exact_values(text).is_none_or(|values| values.iter().any(|value| !taken.contains(value)))
        };
        let refused = scalar
            .and_then(|scalar| texts.iter().filter(is_left).find(|text| !scalar.takes(text, takes_blank)));
        let what = match field.conversion {
            Conversion::Binary(code) => format!("`{code}`"),
            _ => format!("`{whole}`"),
        };
        let keep = format!("`Result<{whole}, ConversionError>` keeps the error from failing the type");
        let subject = if field.is_on_the_node() { "the node".to_owned() } else { format!("`{path}`") };
        let is_declared = texts.iter().all(|text| text.is_declared);
        let refuses_nil = holding.is_nillable
            && is_declared
            && !takes_blank
            && !is_required
            && (is_known || !field.goes_by_type());
        let optional = match (layers.is_list, &field.fallback) {
            (true, _) => format!("`Vec<Option<{whole}>>`"),
            (false, Fallback::Required) => "`default` in place of `required`".into(),
            (false, _) if field.is_on_the_node() => format!("`Option<{whole}>`"),
            (false, _) => format!("`Option<{whole}>`, or add `default`"),
        };
        let message = if is_caught {
            None
        } else if (scalar.is_some() || !field.goes_by_type())
            && holding.has_children
            && (is_declared || self.is_model())
        {
            Some(format!(
                "{subject} can have child elements, which {what} cannot hold\nhelp: lengthen the path to one of them, or derive a type for it"
            ))
        } else if let Some(text) = refused.filter(|text| text.is_declared || self.is_model()) {
            let instead = if field.goes_by_type() {
                format!("write {}, or convert it by `with`", holder(texts))
            } else {
                "correct the option or the type".into()
            };
            Some(format!(
                "{subject} is `{}` in the schema, and {what} cannot hold every such value\nhelp: {instead}\nnote: {keep}",
                text.name
            ))
        } else if refuses_nil && (self.is_model() || !field.is_on_the_node()) {
            Some(format!("{subject} can be nil\nhelp: write {optional}"))
        } else if scalar.is_some() && field.goes_by_type() && holding.may_be_blank && !takes_blank {
            Some(format!(
                "{subject} can be empty, and twig does not fill in the schema's default\nhelp: write {optional}"
            ))
        } else {
            None
        };
        message.into_iter().for_each(|message| self.refuse_value(field, visit, message));
        if holding.is_nillable { place.without_nil() } else { place }
    }

    /// For an expression that gives values.
    fn computed(&mut self, visit: &Visit<'_>, field: &Field, ty: &syn::Type, is_caught: bool) {
        if self
            .member_named(ty, visit.member)
            .is_some_and(|member| !is_caught && self.members[member].derived.other_words() == Some(None))
        {
            let message = format!(
                "this gives text that `{}` may have no variant for\nhelp: add a last variant with the path `\".\"`",
                types::shown(ty)
            );
            return self.refuse_value(field, visit, message);
        }
        let Some(scalar) = Scalar::of(ty).filter(|_| self.is_model() && !is_caught) else { return };
        let found = field.query.item();
        let cast = match (scalar, found) {
            (_, Item::Nothing) | (Scalar::Boolean, Item::Boolean) | (Scalar::Integer, Item::Integer) => {
                return;
            }
            (Scalar::Decimal | Scalar::Float, _) if found.is_number() => return,
            (Scalar::Boolean, _) => "xs:boolean",
            (Scalar::Integer, _) => "xs:integer",
            (Scalar::Decimal, _) => "xs:decimal",
            _ => "xs:double",
        };
        let noun = if found.is_number() {
            "a number of any kind"
        } else if found == Item::Boolean {
            "a boolean"
        } else {
            "text"
        };
        let (path, ty) = (field.query.checked.text.trim(), types::shown(ty));
        self.refuse_value(field, visit, format!("this gives {noun}, and `{ty}` cannot hold every such value\nhelp: write `{cast}({path})`, if that is meant"));
    }

    fn refuse_value(&mut self, field: &Field, visit: &Visit<'_>, message: String) {
        if self.is_model() {
            self.blame(field, Some(visit), message)
        } else {
            field.warn("UNFIT_TYPE", message)
        }
    }

    /// Some variant must take each valid node.
    pub(super) fn choice(
        &mut self,
        schema: &SchemaCheck,
        visit: &Visit<'_>,
        variants: &[Variant],
        paths: &Fields,
    ) {
        let (derived, holding) = (&self.members[visit.member].derived, schema.holding(&visit.place));
        let (texts, taken) = (
            if visit.is_word { &holding.words } else { &holding.texts },
            derived.texts().collect::<Vec<_>>(),
        );
        let enumeration: Option<Vec<_>> = texts.iter().map(|text| text.values.as_ref()).collect();
        let enumeration: Option<Vec<_>> = enumeration.map(|all| all.into_iter().flatten().cloned().collect());
        if !visit.place.is_known() || paths.list.iter().any(|field| field.findings.borrow().has_error) {
            return;
        }
        let is_listed = |text: &&syn::LitStr| {
            enumeration.as_ref().is_none_or(|all| all.contains(&text.value()))
                || (text.value().is_empty() && (holding.may_be_blank || holding.is_nillable))
        };
        if let Some(text) = variants.iter().flat_map(|variant| &variant.texts).find(|text| !is_listed(text)) {
            let free: Vec<_> = enumeration.iter().flatten().filter(|value| !taken.contains(value)).collect();
            let help = match twig_parser::nearest(&text.value(), free.iter().map(|value| value.as_str()))
                .or_else(|| {
                    free.iter()
                        .map(|value| value.as_str())
                        .find(|value| value.eq_ignore_ascii_case(&text.value()))
                }) {
                Some(near) => format!("write `#[twig(text = {near:?})]`"),
                None => format!(
                    "its values are {}",
                    listed(
                        &enumeration.iter().flatten().map(|value| format!("{value:?}")).collect::<Vec<_>>()
                    )
                ),
            };
            return self.refuse_type(
                visit,
                text.span(),
                format!("{:?} is not in the schema's enumeration\nhelp: {help}", text.value()),
            );
        }
        let (typed, plain): (Vec<_>, Vec<_>) =
            paths.list.iter().partition(|field| !field.xsi_types.is_empty());
        // The schema lets pass what it cannot count, which a model must not.
        let is_counted = |field: &&&Field| !self.is_model() || field.query.checked.only_path().is_some();
        let queries: Vec<_> = plain.iter().filter(is_counted).map(|field| &field.query.checked).collect();
        if !queries.is_empty() && schema.is_exhaustive(&queries, &visit.place) {
            return;
        }
        let (last, span) =
            ("a last variant with the path `\".\"`", self.members[visit.member].item.ident.span());
        let is_sure = |field: &&&Field| schema.is_exhaustive(&[&field.query.checked], &visit.place);
        let message = if let Some(first) = typed.iter().filter(is_counted).find(is_sure) {
            let place =
                schema.check(&first.query.checked, &visit.place).map(|(place, _)| place).unwrap_or_default();
            let alike = typed.iter().filter(|field| field.query.checked.text == first.query.checked.text);
            let (types, tests) = (schema.xsi_types(&place), alike.flat_map(|field| &field.xsi_types));
            let admits = |test: &NameTest, (uri, local): &(String, String)| {
                test.local.as_ref() == Some(local)
                    && test.namespace.as_ref().is_none_or(|uris| uris.all().contains(uri))
            };
            let left = types.names.iter().filter(|name| !tests.clone().any(|(_, test)| admits(test, name)));
            let left: Vec<_> = left
                .map(|name| {
                    format!("`#[twig(xsi_type = {:?})]`", spelt(name, &first.query.checked.namespaces))
                })
                .collect();
            match (types.may_lack || types.is_open, left.is_empty()) {
                (true, _) => format!(
                    "a valid element can have no `xsi:type` here, or one that no variant takes\nhelp: add {last}"
                ),
                (false, false) => format!(
                    "a valid element can have an `xsi:type` that no variant takes\nhelp: add variants with {}, or {last}",
                    listed(&left)
                ),
                (false, true) => return,
            }
        } else if taken.is_empty() {
            let message = format!(
                "a valid document can have none of these variants here\nhelp: add the others, or {last}"
            );
            return self.blame_type(visit, message);
        } else if let Some(open) = texts.iter().find(|text| exact_values(text).is_none()) {
            if !open.is_declared && !self.is_model() {
                return;
            }
            format!(
                "this is `{}` in the schema, which has texts that no variant takes\nhelp: add {last}",
                open.name
            )
        } else {
            let blank = (holding.may_be_blank && !visit.is_word).then(String::new);
            let left = enumeration
                .into_iter()
                .flatten()
                .chain(blank)
                .filter(|value| !(taken.contains(value) || (value.is_empty() && visit.is_optional)));
            let left: Vec<_> = left.map(|value| format!("`#[twig(text = {value:?})]`")).collect();
            if left.is_empty() {
                return;
            } else {
                format!(
                    "the schema has values that no variant takes\nhelp: add variants with {}, or {last}",
                    listed(&left)
                )
            }
        };
        self.refuse_type(visit, span, message);
    }

    fn refuse_type(&mut self, visit: &Visit<'_>, span: proc_macro2::Span, message: String) {
        if self.is_model() {
            self.blame_type_at(visit, span, message);
        } else {
            self.members[visit.member].derived.warning.get_or_init(|| message);
        }
    }
}
