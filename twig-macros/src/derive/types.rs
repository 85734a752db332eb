//! What the written name of a field's type tells. It may be an alias, so rustc has the last word.

use syn::{GenericArgument, PathArguments, Type, TypePath};

/// The `Vec<T>` of `std::vec::Vec<T>`.
fn outermost(ty: &Type) -> Option<&syn::PathSegment> {
    match ty {
        Type::Group(group) => outermost(&group.elem),
        Type::Paren(inner) => outermost(&inner.elem),
        Type::Path(ty) => ty.path.segments.last(),
        _ => None,
    }
}

/// `Vec`, or `[]` for an array.
pub fn name(ty: &Type) -> String {
    match ty {
        Type::Group(group) => name(&group.elem),
        Type::Array(_) => "[]".into(),
        _ => outermost(ty).map(|segment| segment.ident.to_string()).unwrap_or_default(),
    }
}

/// The name of a type of this module, which is written without a path.
pub fn local_name(ty: &Type) -> Option<String> {
    match ty {
        Type::Group(group) => local_name(&group.elem),
        Type::Path(TypePath { qself: None, path, .. }) if path.leading_colon.is_none() => {
            path.segments.iter().rev().skip(1).all(|segment| segment.ident == "self").then(|| name(ty))
        }
        _ => None,
    }
}

/// The type with what `known` gives in the place of each name.
pub fn substituted(ty: &Type, known: &dyn Fn(&str) -> Option<Type>) -> Type {
    if let Some(found) = local_name(ty).filter(|_| arguments(ty).is_empty()).and_then(|name| known(&name)) {
        return found;
    }
    let mut ty = ty.clone();
    match &mut ty {
        Type::Group(group) => *group.elem = substituted(&group.elem, known),
        Type::Array(array) => *array.elem = substituted(&array.elem, known),
        // The key or the value of an alias for a map.
        Type::Path(TypePath { qself: Some(map), path, .. }) => {
            *map.ty = substituted(&map.ty, known);
            let at = usize::from(path.segments.last().is_some_and(|last| last.ident == "Value"));
            if let Some(&argument) = arguments(&map.ty).get(at).filter(|_| is(&map.ty, &MAPS)) {
                return argument.clone();
            }
        }
        Type::Path(TypePath { path, .. }) => {
            if let Some(PathArguments::AngleBracketed(inner)) =
                path.segments.last_mut().map(|last| &mut last.arguments)
            {
                for argument in &mut inner.args {
                    if let GenericArgument::Type(inner) = argument {
                        *inner = substituted(inner, known);
                    }
                }
            }
        }
        _ => {}
    }
    ty
}

/// As rustfmt would write a usual type.
pub fn shown(ty: &Type) -> String {
    let tight = [(" <", "<"), ("< ", "<"), (" >", ">"), (" ,", ","), (" :: ", "::"), (" ;", ";"), ("<>", "")];
    tight.iter().fold(quote::quote!(#ty).to_string(), |text, (loose, tight)| text.replace(loose, tight))
}

pub fn is(ty: &Type, names: &[&str]) -> bool {
    names.contains(&name(ty).as_str())
}

/// The types in its angle brackets, or the item of an array.
pub fn arguments(ty: &Type) -> Vec<&Type> {
    match (ty, outermost(ty).map(|segment| &segment.arguments)) {
        (Type::Group(group), _) => arguments(&group.elem),
        (Type::Array(array), _) => vec![&array.elem],
        (_, Some(PathArguments::AngleBracketed(inner))) => inner
            .args
            .iter()
            .filter_map(|one| if let GenericArgument::Type(ty) = one { Some(ty) } else { None })
            .collect(),
        _ => Vec::new(),
    }
}

const LISTS: [&str; 4] = ["Vec", "[]", "HashSet", "BTreeSet"];
pub const MAPS: [&str; 2] = ["HashMap", "BTreeMap"];
pub const STRINGS: [&str; 3] = ["String", "Cow", "str"];
pub const INTEGERS: [&str; 12] =
    ["u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize"];

/// Whether twig itself reads it from a node's text.
pub fn is_scalar(ty: &Type) -> bool {
    is(ty, &STRINGS) || is(ty, &INTEGERS) || is(ty, &["f32", "f64", "bool"])
}

/// The type inside, if it has one of these names.
fn inside<'t>(ty: &'t Type, names: &[&str]) -> Option<&'t Type> {
    arguments(ty).first().copied().filter(|_| is(ty, names))
}

/// A field's type from the outside in, as in `Spanned<Option<Vec<Result<Box<T>, E>>>>`.
pub struct Layers<'t> {
    /// Those around the whole value: `Spanned` and `Result`.
    pub outer: Vec<&'t Type>,
    /// What is left then.
    pub value: &'t Type,
    pub is_optional: bool,
    pub is_list: bool,
    /// Those around each item.
    pub inner: Vec<&'t Type>,
    /// What each node becomes.
    pub item: &'t Type,
}

impl<'t> Layers<'t> {
    pub fn of(ty: &'t Type) -> Self {
        Self::down_to(ty, false)
    }

    /// If one node gives a whole list, the innermost list is the item.
    pub fn down_to(mut ty: &'t Type, item_is_list: bool) -> Self {
        let (mut outer, mut inner) = (Vec::new(), Vec::new());
        while let Some(wrapped) = inside(ty, &["Spanned", "Result"]) {
            outer.push(std::mem::replace(&mut ty, wrapped));
        }
        let (value, optional) = (ty, inside(ty, &["Option"]));
        ty = optional.unwrap_or(ty);
        let listed = inside(ty, &LISTS).filter(|item| !item_is_list || holds_list(item));
        ty = listed.unwrap_or(ty);
        while let Some(wrapped) = inside(ty, &["Spanned", "Result", "Option", "Rc", "Arc"])
            .filter(|ty| !is(ty, &["str"]) && !matches!(ty, Type::Slice(_)))
        {
            inner.push(std::mem::replace(&mut ty, wrapped));
        }
        let is_list = listed.is_some() || is(ty, &["Nodes"]);
        Layers { outer, value, is_optional: optional.is_some(), is_list, inner, item: ty }
    }

    /// Whether a `Result` takes the faults of this layer.
    pub fn has_result(layer: &[&Type]) -> bool {
        layer.iter().any(|ty| is(ty, &["Result"]))
    }

    /// The item without a `Box`, or the `str` in an `Arc`.
    pub fn unboxed(&self) -> &'t Type {
        inside(self.item, &["Box", "Rc", "Arc"]).unwrap_or(self.item)
    }
}

fn holds_list(ty: &Type) -> bool {
    is(ty, &LISTS) || arguments(ty).into_iter().any(holds_list)
}
