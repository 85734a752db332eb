//! The diagnostics that need the feature `regex`. They are a test of `twig-tests`, as `twig-ui` must lack it.

#[test]
fn diagnostics() {
    trybuild::TestCases::new().compile_fail("ui/patterns/cases/*.rs");
}
