//! Checks derived types against their schema together: each at its `at`, and wherever a field of another has it.
//! A type outside a model is checked as a model of one.

use std::collections::{HashMap, HashSet, VecDeque};

use proc_macro2::Span;
use quote::ToTokens;
use syn::{DeriveInput, Type};

use super::types::{self, Layers};
use super::{Body, Conversion, Derived, Errors, Field, Fields, TypeOptions, read};
use crate::check::{self, Place, SchemaCheck};

/// The most that aliases nest.
const MAX_ALIASES: usize = 64;
/// The most generic types among a type's arguments. A type can have itself with ever larger ones.
const MAX_GENERIC: usize = 8;

/// A derived type.
pub struct Member<'i> {
    pub item: &'i DeriveInput,
    pub options: TypeOptions,
    pub derived: Derived,
    /// Whether some of its paths or options had errors, and so are left out.
    pub is_partial: bool,
}

impl<'i> Member<'i> {
    pub fn read(item: &'i DeriveInput, options: TypeOptions, errors: &mut Errors) -> Self {
        let derived = read(item, &options, errors);
        Member { item, options, derived, is_partial: !errors.0.is_empty() }
    }

    fn files(&self) -> Vec<String> {
        self.options.files.paths.iter().chain(&self.options.files.catalogs).map(|path| path.value()).collect()
    }
}

/// A type at one of its places.
#[derive(Clone)]
pub(super) struct Visit<'m> {
    pub member: usize,
    /// Its type parameters.
    arguments: Vec<Type>,
    pub place: Place,
    /// Whether a blank node is the `None` of the field that has it.
    pub is_optional: bool,
    /// Whether it reads the words of a `list`.
    pub is_word: bool,
    /// That field, and its type.
    user: Option<(usize, &'m Field)>,
}

impl Visit<'_> {
    /// Whether a blank node of this field is no error, for the field itself or for the one that has its type.
    pub fn takes_blank(&self, field: &Field, layers: &Layers<'_>) -> bool {
        field.takes_blank(layers) || (field.is_on_the_node() && self.is_optional)
    }

    fn root(member: usize, place: Place) -> Self {
        Visit { member, arguments: Vec::new(), place, is_optional: false, is_word: false, user: None }
    }
}

pub(super) struct Joint<'m> {
    pub members: &'m [Member<'m>],
    /// `None` outside a model.
    aliases: Option<&'m HashMap<String, Type>>,
    /// `None` for a type without one.
    schemas: Vec<Option<SchemaCheck>>,
    errors: &'m mut Errors,
    pending: VecDeque<Visit<'m>>,
    /// The types whose `at` agrees with some use.
    agreed: HashSet<usize>,
    /// The uses that it does not agree with.
    disputed: Vec<Visit<'m>>,
    at_places: Vec<Option<Place>>,
    /// The types that have an error of their own.
    blamed: HashSet<usize>,
    /// Whether the type's place is lost to an error. Then only a path that matches nowhere is surely another.
    is_guessing: bool,
}

/// Gives the schemas that it has read.
pub fn check<'m>(
    members: &'m [Member<'m>],
    aliases: Option<&'m HashMap<String, Type>>,
    errors: &'m mut Errors,
) -> Vec<SchemaCheck> {
    let (mut loaded, mut is_told) = (HashMap::new(), false);
    let mut schemas = Vec::new();
    for member @ Member { options, .. } in members {
        let schema = loaded.entry(member.files()).or_insert_with(|| errors.keep(check::load(&options.files)));
        let lacks = schema.as_ref().is_some_and(|schema| schema.is_none() || options.files.are_samples);
        if let Some(span) = options.strict.filter(|_| lacks && !std::mem::replace(&mut is_told, true)) {
            errors.add(span, "`strict` needs a `schema`, which says how often a node can occur");
        }
        schemas.push(schema.clone().flatten());
    }
    let (pending, agreed, disputed, at_places, blamed) = Default::default();
    Joint {
        members,
        aliases,
        schemas,
        errors,
        pending,
        agreed,
        disputed,
        at_places,
        blamed,
        is_guessing: false,
    }
    .run();
    loaded.into_values().flatten().flatten().collect()
}

impl<'m> Joint<'m> {
    pub fn is_model(&self) -> bool {
        self.aliases.is_some()
    }

    fn run(&mut self) {
        self.at_places = (0..self.members.len()).map(|member| self.at_place(member)).collect();
        let inside = self.all_inside();
        for (member, Member { options, .. }) in self.members.iter().enumerate() {
            let is_used = |user: usize| user != member && inside[user].contains(&member);
            let place = match options.at {
                Some(_) => self.at_places[member].clone(),
                None => (!(0..inside.len()).any(is_used)).then(Place::default),
            };
            self.pending.extend(place.map(|place| Visit::root(member, place)));
        }
        let (mut seen, mut visited) = (HashSet::new(), HashSet::new());
        while visited.len() < self.members.len() || !self.pending.is_empty() {
            while let Some(visit) = self.pending.pop_front() {
                let form: String =
                    visit.arguments.iter().map(|ty| ty.to_token_stream().to_string() + ",").collect();
                visited.insert(visit.member);
                if form.matches(['<', '[']).count() <= MAX_GENERIC
                    && seen.insert((
                        visit.member,
                        form,
                        visit.place.clone(),
                        visit.is_optional,
                        visit.is_word,
                    ))
                {
                    self.visit(&visit);
                }
            }
            for visit in std::mem::take(&mut self.disputed) {
                let Some((user, field)) = visit.user else { continue };
                // A recursive type stands at its `at`, and further inside under any name.
                if self.agreed.contains(&visit.member) || inside[visit.member].contains(&user) {
                    self.pending.push_back(visit);
                } else {
                    self.refuse_place(&self.members[visit.member], field);
                }
            }
            // A cycle without `at` is a root. Any other type that is left is behind an error or a type from outside.
            let left =
                (0..self.members.len()).filter(|member| self.pending.is_empty() && !visited.contains(member));
            let is_root = |member: &usize| {
                let mut users = (0..inside.len()).filter(|&user| inside[user].contains(member));
                self.members[*member].options.at.is_none()
                    && users.all(|user| inside[*member].contains(&user) && !visited.contains(&user))
            };
            if let Some(member) = left.clone().find(is_root).or(left.clone().next()) {
                self.is_guessing = !is_root(&member);
                self.pending.push_back(Visit::root(member, Place::default()));
            }
        }
    }

    fn at_place(&mut self, member: usize) -> Option<Place> {
        let (at, _) = self.members[member].derived.at.as_ref()?;
        let Some(schema) = &self.schemas[member] else { return Some(Place::default()) };
        let checked = schema.check(&at.checked, &Place::default()).map_err(|error| at.input.blame(&error));
        let (place, doubt) = self.errors.keep(checked)?;
        at.doubt.set(doubt.map(|doubt| doubt.render(&at.checked.text))).ok();
        Some(place)
    }

    fn refuse_place(&mut self, Member { item, options, .. }: &Member<'_>, field: &Field) {
        let (name, at, path) = (
            &item.ident,
            options.at.as_ref().map(|at| at.value()).unwrap_or_default(),
            &field.query.checked.text,
        );
        let help = match at.rsplit_once(&format!("/{path}/")) {
            Some((_, rest)) => format!("write `#[twig(\"{path}/{rest}\")]`"),
            None => format!(
                "correct the path, or remove the `at` of `{name}`, which is then checked wherever it is used"
            ),
        };
        self.blame(
            field,
            None,
            format!("`{name}` has `at = {at:?}`, but this field reaches another element\nhelp: {help}"),
        );
    }

    /// For each type, those that its fields have, at any depth.
    fn all_inside(&self) -> Vec<HashSet<usize>> {
        let uses: Vec<_> = (0..self.members.len()).map(|user| self.used_by(user)).collect();
        let inside = |member: usize| {
            let (mut found, mut pending) = (HashSet::new(), vec![member]);
            while let Some(user) = pending.pop() {
                pending.extend(uses[user].iter().filter(|&&used| found.insert(used)));
            }
            found
        };
        (0..uses.len()).map(inside).collect()
    }

    /// The types that its own fields name.
    fn used_by(&self, user: usize) -> Vec<usize> {
        let fields = self.members[user].derived.fields();
        let mut written: Vec<_> = fields
            .iter()
            .filter(|field| field.goes_by_type() || matches!(field.conversion, Conversion::Words))
            .filter_map(|field| Some(self.resolved(field.ty.as_ref()?, user, &[])))
            .collect();
        let mut used = Vec::new();
        while let Some(ty) = written.pop() {
            written.extend(types::arguments(&ty).into_iter().cloned());
            used.extend(self.member_named(&ty, user));
        }
        used
    }

    /// One with another schema is on its own. Two of one name are told apart by `cfg`, which only rustc can do.
    pub fn member_named(&self, ty: &Type, user: usize) -> Option<usize> {
        let name = types::local_name(ty).filter(|_| self.is_model())?;
        let mut named = self.members.iter().enumerate().filter(|(_, member)| member.item.ident == name);
        let (at, member) = named.next().filter(|_| named.next().is_none())?;
        (member.files() == self.members[user].files()).then_some(at)
    }

    /// Without `Self`, the type's parameters and the module's aliases.
    fn resolved(&self, ty: &Type, member: usize, arguments: &[Type]) -> Type {
        let item = self.members[member].item;
        let mut ty = types::substituted(ty, &|name| {
            let own = &item.ident;
            match item.generics.type_params().position(|parameter| parameter.ident == name) {
                Some(at) => Some(arguments.get(at).cloned().unwrap_or_else(|| syn::parse_quote!(_))),
                None if name == "Self" => Some(syn::parse_quote!(#own<#(#arguments),*>)),
                None => None,
            }
        });
        let Some(aliases) = self.aliases else { return ty };
        for _ in 0..aliases.len().min(MAX_ALIASES) {
            let is_changed = std::cell::Cell::new(false);
            ty =
                types::substituted(&ty, &|name| aliases.get(name).cloned().inspect(|_| is_changed.set(true)));
            if !is_changed.get() || ty.to_token_stream().to_string().len() > 1000 {
                break;
            }
        }
        ty
    }

    fn visit(&mut self, visit: &Visit<'m>) {
        let member = &self.members[visit.member];
        match &member.derived.body {
            Body::Struct(fields) => self.fields(visit, fields, &visit.place),
            Body::Enum(variants, paths) => {
                for field in &paths.list {
                    let hosts = self.hosts(visit, std::slice::from_ref(field), &visit.place);
                    self.field(visit, field, &visit.place, hosts.as_ref(), true);
                }
                if let Some(schema) = self.strict_schema(visit).filter(|_| !member.is_partial) {
                    self.choice(&schema, visit, variants, paths);
                }
            }
        }
    }

    fn strict_schema(&self, visit: &Visit<'_>) -> Option<SchemaCheck> {
        let options = &self.members[visit.member].options;
        self.schemas[visit.member]
            .clone()
            .filter(|_| options.strict.is_some() && !options.files.are_samples && !self.is_guessing)
    }

    fn fields(&mut self, visit: &Visit<'m>, fields: &'m Fields, start: &Place) {
        let hosts = self.hosts(visit, &fields.list, start);
        fields.list.iter().for_each(|field| self.field(visit, field, start, hosts.as_ref(), false));
    }

    /// Where the fields start. If that is not known, it is every element that has them all.
    fn hosts(&mut self, visit: &Visit<'_>, fields: &[Field], start: &Place) -> Option<Place> {
        let Some(schema) = self.schemas[visit.member].as_ref().filter(|_| !start.is_known()) else {
            return Some(start.clone());
        };
        let (member, queries) =
            (&self.members[visit.member], fields.iter().map(|field| &field.query.checked));
        (!self.is_guessing && (self.is_model() || member.options.strict.is_some())).then_some(())?;
        let possible: Vec<_> = queries.filter(|query| schema.check(query, start).is_ok()).collect();
        let hosts = schema.hosts(&possible);
        if hosts.is_none() && self.strict_schema(visit).is_some() {
            self.blame_type(
                visit,
                "no element of the schema has all these paths\nhelp: say with `at` where the type stands"
                    .into(),
            );
        }
        hosts
    }

    fn field(
        &mut self,
        visit: &Visit<'m>,
        field: &'m Field,
        start: &Place,
        hosts: Option<&Place>,
        is_variant: bool,
    ) {
        let ty = field.ty.as_ref().map(|ty| self.resolved(ty, visit.member, &visit.arguments));
        let layers = ty.as_ref().map(|ty| field.layers_of(ty));
        let Some(schema) = self.schemas[visit.member].clone() else {
            return self.go_inside(visit, field, layers.as_ref(), Place::default());
        };
        let checked = &field.query.checked;
        let (mut reached, doubt) = match schema.check(checked, start) {
            Ok(checked) => checked,
            Err(error) => return self.blame(field, Some(visit), error.render(&checked.text)),
        };
        doubt.into_iter().for_each(|doubt| field.warn("DOUBTFUL_STEP", doubt.render(&checked.text)));
        let wide = reached.clone();
        if let Some(hosts) = hosts.filter(|_| !start.is_known()) {
            reached = schema.check(checked, hosts).map_or(reached, |(place, _)| place);
        }
        let is_strict = self.strict_schema(visit).is_some();
        if let Some(hosts) = hosts.filter(|_| is_strict) {
            self.number(&schema, visit, field, layers.as_ref(), hosts, is_variant);
        }
        for place in self.typed_places(&schema, field, reached) {
            let place = if is_strict && hosts.is_some() {
                self.values(&schema, visit, field, layers.as_ref(), place)
            } else {
                place
            };
            // Outside a model, no new check may refuse what was released.
            let place = if self.is_model() || !field.xsi_types.is_empty() { place } else { wide.clone() };
            self.go_inside(visit, field, layers.as_ref(), place);
        }
    }

    /// The nodes of a field, once for each of its `xsi_type`s.
    fn typed_places(&mut self, schema: &SchemaCheck, field: &Field, reached: Place) -> Vec<Place> {
        if field.xsi_types.is_empty() {
            return vec![reached];
        }
        let mut places = Vec::new();
        for (written, test) in &field.xsi_types {
            let local = test.local.as_deref().unwrap_or_default();
            if let Some(place) =
                schema.of_type(&reached, test.namespace.as_ref().map(|uris| uris.all()), local)
            {
                places.push(place);
            } else if !std::mem::replace(&mut field.findings.borrow_mut().has_error, true) {
                let names = schema.xsi_types(&reached).names;
                let near = twig_parser::nearest(local, names.iter().map(|name| name.1.as_str()));
                let meant =
                    names.iter().filter(|name| name.1 == local || near.is_none_or(|near| near == name.1));
                let meant: Vec<_> = meant
                    .take(12)
                    .map(|name| format!("`{}`", super::values::spelt(name, &field.query.checked.namespaces)))
                    .collect();
                let help = if meant.is_empty() {
                    String::new()
                } else {
                    format!("\nhelp: what can stand here: {}", meant.join(", "))
                };
                self.errors.add(
                    written.span(),
                    format!("no valid document has the type `{}` here{help}", written.value()),
                );
            }
        }
        places
    }

    /// Goes on with the fields that start at a field's nodes.
    fn go_inside(&mut self, visit: &Visit<'m>, field: &'m Field, layers: Option<&Layers<'_>>, place: Place) {
        if let Some(inner) = field.inner() {
            let is_optional = visit.is_optional && field.is_on_the_node();
            return self.fields(&Visit { is_optional, ..visit.clone() }, inner, &place);
        }
        if self.is_guessing {
            return;
        }
        let is_word = matches!(field.conversion, Conversion::Words);
        let Some(layers) = layers.filter(|_| (is_word || field.goes_by_type()) && !field.gives_values())
        else {
            return;
        };
        let ty = if is_word { Layers::of(layers.item).unboxed() } else { layers.unboxed() };
        let Some(member) = self.member_named(ty, visit.member) else { return };
        let agrees = match (&self.members[member].derived.at, &self.at_places[member], &self.schemas[member])
        {
            (Some(_), Some(at), Some(schema)) => schema.meet(at, &place),
            (Some((at, _)), ..) => {
                at.last_test().zip(field.query.last_test()).is_none_or(|(at, last)| !at.is_disjoint(last))
            }
            _ => true,
        };
        let arguments = types::arguments(ty).into_iter().cloned().collect();
        let is_optional = visit.takes_blank(field, layers);
        let next =
            Visit { member, arguments, place, is_optional, is_word, user: Some((visit.member, field)) };
        if agrees {
            self.agreed.insert(member);
            self.pending.push_back(next);
        } else {
            self.disputed.push(next);
        }
    }

    /// With where the type is used, since that may be the slip.
    fn located(&self, visit: Option<&Visit<'_>>, message: String) -> String {
        let Some((visit, (user, field))) = visit.and_then(|visit| Some((visit, visit.user?))) else {
            return message;
        };
        let [inner, outer] = [visit.member, user].map(|member| &self.members[member].item.ident);
        format!(
            "{message}\nnote: `{inner}` is checked here at `{}`, where `{outer}` has it",
            field.query.checked.text
        )
    }

    /// An error at a field, unless it has one.
    pub fn blame(&mut self, field: &Field, visit: Option<&Visit<'_>>, message: String) {
        if !std::mem::replace(&mut field.findings.borrow_mut().has_error, true) {
            self.errors.add(field.query.input.query.span(), self.located(visit, message));
        }
    }

    pub fn blame_type(&mut self, visit: &Visit<'_>, message: String) {
        self.blame_type_at(visit, self.members[visit.member].item.ident.span(), message);
    }

    pub fn blame_type_at(&mut self, visit: &Visit<'_>, span: Span, message: String) {
        if self.blamed.insert(visit.member) {
            self.errors.add(span, self.located(Some(visit), message));
        }
    }
}
