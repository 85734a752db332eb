//! Every diagnostic, as the user sees it. `TRYBUILD=overwrite cargo test --test ui` renews the snapshots.

#[test]
fn diagnostics() {
    trybuild::TestCases::new().compile_fail("*/*.rs");
}
