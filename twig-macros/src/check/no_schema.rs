//! What stands for the checks against a schema in a build without the feature `schema`.

use twig_parser::Error;
use twig_parser::tpq::NameTest;

use super::{Checked, Holding, Number, XsiTypes};
use crate::input::files::CheckFiles;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Place {}

impl Place {
    pub fn without_nil(self) -> Self {
        self
    }

    pub fn is_known(&self) -> bool {
        false
    }
}

/// There is none, so its methods are never called.
#[derive(Clone)]
pub enum SchemaCheck {}

impl SchemaCheck {
    pub fn load(files: &CheckFiles) -> syn::Result<Self> {
        let option = if files.are_samples { "sample" } else { "schema" };
        let message =
            format!("`#[{option}]` needs the `schema` feature of twig-runtime, which is on by default");
        Err(syn::Error::new(files.paths[0].span(), message))
    }

    pub fn files(&self) -> &[std::path::PathBuf] {
        match *self {}
    }

    pub fn check(&self, _: &Checked, _: &Place) -> Result<(Place, Option<Error>), Error> {
        match *self {}
    }

    pub fn can_nest(&self, _: &NameTest) -> Option<bool> {
        match *self {}
    }

    pub fn hosts(&self, _: &[&Checked]) -> Option<Place> {
        match *self {}
    }

    pub fn number(&self, _: &Checked, _: &Place) -> Number {
        match *self {}
    }

    pub fn holding(&self, _: &Place) -> Holding {
        match *self {}
    }

    pub fn xsi_types(&self, _: &Place) -> XsiTypes {
        match *self {}
    }

    pub fn of_type(&self, _: &Place, _: Option<&[String]>, _: &str) -> Option<Place> {
        match *self {}
    }

    pub fn meet(&self, _: &Place, _: &Place) -> bool {
        match *self {}
    }

    pub fn is_exhaustive(&self, _: &[&Checked], _: &Place) -> bool {
        match *self {}
    }
}
