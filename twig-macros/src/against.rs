//! Checks against a schema or a sample, which a build without the feature `schema` refuses.

#[cfg(not(feature = "schema"))]
pub use self::absent::{Against, Place};
#[cfg(feature = "schema")]
pub use self::present::Against;
#[cfg(feature = "schema")]
pub use crate::schema::Place;

/// The steps at which a valid document can leave a path without a node, and give it several.
pub struct Number {
    pub optional: Option<twig_parser::Span>,
    pub repeated: Option<twig_parser::Span>,
    /// An expression in which a cast or a function can get more than the one item that it takes.
    pub overfilled: Option<twig_parser::Span>,
}

#[cfg(feature = "schema")]
mod present {
    use std::path::PathBuf;
    use std::sync::Arc;

    use syn::{Error, LitStr, Result};
    use twig_parser::tpq::NameTest;

    use super::{Number, Place};
    use crate::check::Checked;
    use crate::files::CheckFiles;
    use crate::schema::{FileKind, Query, Request, Schema};

    pub struct Against(Arc<Schema>, FileKind);

    fn query(checked: &Checked) -> Query<'_> {
        Query { body: &checked.body, text: &checked.text, namespaces: &checked.namespaces }
    }

    impl Against {
        pub fn load(CheckFiles { paths, are_samples, catalogs }: &CheckFiles) -> Result<Self> {
            let names = |paths: &[LitStr]| paths.iter().map(LitStr::value).collect();
            let request = Request {
                kind: if *are_samples { FileKind::Sample } else { FileKind::Schema },
                folder: std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from).unwrap_or_default(),
                files: names(paths),
                catalogs: names(catalogs),
            };
            let blame =
                |(at, message): (usize, _)| Error::new([&paths[..], catalogs].concat()[at].span(), message);
            Ok(Against(Schema::load(&request).map_err(blame)?, request.kind))
        }

        pub fn files(&self) -> &[PathBuf] {
            self.0.files()
        }

        pub fn check(
            &self,
            checked: &mut Checked,
            start: &Place,
        ) -> std::result::Result<(), twig_parser::Error> {
            let (reached, doubt) = self.0.check(query(checked), start)?;
            checked.reached = reached;
            checked.warnings.extend(doubt.map(|doubt| ("DOUBTFUL_STEP", doubt)));
            Ok(())
        }

        /// A sample proves nothing about other documents.
        pub fn can_nest(&self, test: &NameTest) -> Option<bool> {
            (self.1 == FileKind::Schema).then(|| self.0.can_nest(test))
        }

        pub fn hosts(&self, all: &[&Checked]) -> Option<Place> {
            self.0.hosts(&all.iter().copied().map(query).collect::<Vec<_>>())
        }

        pub fn number(&self, checked: &Checked, start: &Place) -> Number {
            self.0.number(query(checked), start)
        }

        pub fn is_exhaustive(&self, all: &[&Checked], start: &Place) -> bool {
            self.0.is_exhaustive(&all.iter().copied().map(query).collect::<Vec<_>>(), start)
        }
    }
}

#[cfg(not(feature = "schema"))]
mod absent {
    use syn::{Error, Result};

    use crate::check::Checked;
    use crate::files::CheckFiles;

    #[derive(Clone, Default)]
    pub struct Place {}

    impl Place {
        pub fn is_known(&self) -> bool {
            false
        }
    }

    /// There is none, so its methods are never called.
    pub enum Against {}

    impl Against {
        pub fn load(files: &CheckFiles) -> Result<Self> {
            let option = if files.are_samples { "sample" } else { "schema" };
            let message =
                format!("`#[{option}]` needs the `schema` feature of twig-runtime, which is on by default");
            Err(Error::new(files.paths[0].span(), message))
        }

        pub fn files(&self) -> &[std::path::PathBuf] {
            match *self {}
        }

        pub fn check(&self, _: &mut Checked, _: &Place) -> std::result::Result<(), twig_parser::Error> {
            match *self {}
        }

        pub fn can_nest(&self, _: &twig_parser::tpq::NameTest) -> Option<bool> {
            match *self {}
        }

        pub fn hosts(&self, _: &[&Checked]) -> Option<Place> {
            match *self {}
        }

        pub fn number(&self, _: &Checked, _: &Place) -> super::Number {
            match *self {}
        }

        pub fn is_exhaustive(&self, _: &[&Checked], _: &Place) -> bool {
            match *self {}
        }
    }
}
