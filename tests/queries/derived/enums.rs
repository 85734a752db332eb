//! Enums by text and by path, and recursive types.

use twig_runtime::{ConversionErrorKind, FromNode};

use super::{read, refusal};

#[derive(Debug, PartialEq, FromNode)]
#[twig(rename_all = "kebab-case")]
enum Side {
    #[twig(text = ["CRDT", "C"])]
    Credit,
    #[twig(text = "DBIT")]
    Debit,
    NotKnown,
}

#[derive(Debug, PartialEq, FromNode)]
#[twig(rename_all = "lowercase")]
enum Payment {
    #[twig("IBAN", trim)]
    Iban(String),
    #[twig("Othr/Id")]
    Other(Vec<u8>),
    Card {
        number: u16,
        #[twig("@side")]
        side: Option<Side>,
    },
    Pair(#[twig("@a")] u8, #[twig("@b")] u8),
    Cash,
}

#[test]
fn a_text_picks_a_variant() {
    let sides = [" CRDT\n", "C", "DBIT", "not-known"].map(|text| read::<Side>(&format!("<s>{text}</s>")));
    assert_eq!(sides, [Side::Credit, Side::Credit, Side::Debit, Side::NotKnown]);
    assert_eq!(
        refusal::<Side>("<s>crdt</s>").to_string(),
        r#"line 1, column 1: cannot read "crdt" in `s` as `Side`: expected "CRDT", "C", "DBIT" or "not-known""#
    );
}

#[test]
fn the_first_variant_whose_path_has_a_node_is_taken() {
    let cases = [
        ("<Othr><Id>bad</Id></Othr><IBAN> i </IBAN>", Payment::Iban("i".into())),
        ("<Othr><Id>1</Id><Id>2</Id></Othr><cash/>", Payment::Other(vec![1, 2])),
        (
            "<Othr/><card side='C'><number>7</number></card>",
            Payment::Card { number: 7, side: Some(Side::Credit) },
        ),
        ("<pair a='1' b='2'/>", Payment::Pair(1, 2)),
        ("<cash/>", Payment::Cash),
    ];
    for (content, expected) in cases {
        assert_eq!(read::<Payment>(&format!("<p>{content}</p>")), expected);
    }
    assert_eq!(refusal::<Payment>("<p><card/></p>").path(), "number");
    assert_eq!(refusal::<Payment>("<p><IBAN/><IBAN/></p>").kind(), ConversionErrorKind::Several);
    assert_eq!(
        refusal::<Payment>("<p>cash</p>").to_string(),
        "line 1, column 1: `p` has no `IBAN` or `Othr/Id` or `card` or `pair` or `cash`"
    );
}

#[test]
fn a_last_variant_can_take_all_other_texts() {
    #[derive(Debug, PartialEq, FromNode)]
    enum Status {
        Open,
        #[twig(".")]
        Other(String),
    }
    assert_eq!(["<s>Open</s>", "<s>x</s>"].map(read::<Status>), [Status::Open, Status::Other("x".into())]);
}

#[derive(Debug, PartialEq, FromNode)]
enum Term {
    #[twig("n")]
    Number(u8),
    #[twig("minus")]
    Minus(Box<Operand>),
}

#[derive(Debug, PartialEq, FromNode)]
struct Operand(Term);

#[derive(FromNode)]
struct Tree {
    #[twig("t")]
    below: Vec<Tree>,
    #[twig("o")]
    optional: Option<Box<Tree>>,
}

fn nested(name: &str, depth: usize, inside: &str) -> String {
    format!("<{name}>").repeat(depth) + inside + &format!("</{name}>").repeat(depth)
}

#[test]
fn a_recursive_type_takes_256_levels_and_refuses_too_many() {
    let tree: Tree = read(&nested("t", 512, ""));
    assert_eq!(std::iter::successors(Some(&tree), |tree| tree.below.first()).count(), 512);
    assert!(tree.optional.is_none());
    assert!(matches!(read::<Term>(&nested("minus", 256, "<n>1</n>")), Term::Minus(_)));

    for xml in [nested("t", 513, ""), nested("o", 513, ""), nested("t", 100_000, "")] {
        let error = refusal::<Tree>(&xml);
        assert_eq!((error.kind(), error.column()), (ConversionErrorKind::TooDeep, 512 * 3 + 1));
        assert!(error.to_string().len() < 250, "{error}");
    }
    assert_eq!(refusal::<Term>(&nested("minus", 100_000, "")).kind(), ConversionErrorKind::TooDeep);
    assert!(read::<Tree>("<t/>").below.is_empty());
}

#[test]
fn a_recursive_type_with_many_fields_takes_256_levels_too() {
    #[derive(FromNode)]
    #[expect(dead_code)]
    struct Folder {
        #[twig("@a")]
        a: Option<String>,
        b: Option<String>,
        c: Vec<String>,
        d: Option<u64>,
        #[twig("e/f[@k = 1]", default)]
        e: String,
        #[twig(default, trim)]
        g: String,
        h: Option<Side>,
        i: Vec<Payment>,
        folder: Vec<Folder>,
    }
    assert_eq!(read::<Folder>(&nested("folder", 257, "")).folder.len(), 1);
}

#[test]
fn a_type_that_contains_itself_in_place_is_an_error_and_no_overflow() {
    #[derive(FromNode)]
    struct Endless {
        #[twig(".", with = large)]
        _block: [u64; 200],
        #[twig(".")]
        _again: Box<Endless>,
    }
    fn large(_: twig_runtime::Node<'_>) -> Result<[u64; 200], ()> {
        Ok([0; 200])
    }
    assert_eq!(refusal::<Endless>("<a/>").kind(), ConversionErrorKind::TooDeep);
    if cfg!(target_os = "linux") {
        let small = std::thread::Builder::new().stack_size(128 << 10);
        let error = small.spawn(|| refusal::<Tree>(&nested("t", 500, ""))).unwrap().join().unwrap();
        assert_eq!(error.kind(), ConversionErrorKind::TooDeep);
    }
}

macro_rules! wide {
    ($($field:ident)*) => {
        #[derive(FromNode)]
        #[expect(dead_code)]
        struct Wide { $($field: Option<String>,)* n: Vec<Wide> }
    };
}
wide!(a b c d e f g h i j k l m o p q r s t u);

#[test]
#[cfg(target_os = "linux")]
fn a_wide_recursive_type_takes_256_levels_and_overflows_no_small_stack() {
    assert_eq!(read::<Wide>(&nested("n", 257, "")).n.len(), 1);
    let small = std::thread::Builder::new().stack_size(128 << 10);
    let error = small.spawn(|| refusal::<Wide>(&nested("n", 600, ""))).unwrap().join().unwrap();
    assert_eq!(error.kind(), ConversionErrorKind::TooDeep);
}

#[test]
fn only_the_variant_that_fits_converts_its_nodes() {
    #[derive(Debug, PartialEq, FromNode)]
    enum Html {
        #[twig("self::ul/*")]
        List(Vec<Html>),
        #[twig("*")]
        Other(Vec<Html>),
        #[twig(".")]
        Leaf(String),
    }
    // Converting both lists at each level would take 2^100 steps.
    let expected = (1..100).fold(Html::Leaf("x".into()), |inner, _| Html::List(vec![inner]));
    assert_eq!(read::<Html>(&nested("ul", 100, "x")), expected);
}
