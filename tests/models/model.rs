//! Types that are checked together. Their slips are in `tests/ui/schema`.

use twig_runtime::{self as renamed, twig_model, twig_namespaces};

use crate::{XSI, faults, read};

twig_namespaces! {
    shop { default = "urn:shop", shop = "urn:shop" }
}

fn is_positive(order: &shop_model::Order) -> Result<(), &'static str> {
    if *order.total > 0.0 { Ok(()) } else { Err("the total must be positive") }
}

#[twig_model(schema = "models/order.xsd", namespaces = shop, rename_all = "PascalCase", trim, strict)]
mod shop_model {
    //! A module keeps its own attributes.
    #![forbid(unused_mut)]

    use std::collections::BTreeMap;

    use twig_runtime::{FromNode, Spanned};

    use super::is_positive;

    type Amount = Spanned<f64>;

    #[derive(Debug, FromNode)]
    #[twig(at = "/Order", validate = is_positive)]
    pub struct Order {
        #[twig("Seller")]
        pub seller: Role<Party>,
        #[twig("Buyer/Party", required)]
        pub buyer: Party,
        pub agent: Option<Party>,
        #[twig("Extra/Entry", key = "@name", value = ".")]
        pub extra: BTreeMap<String, String>,
        pub total: Amount,
        pub due: Option<chrono::NaiveDate>,
        #[twig(default = 1)]
        pub copies: i32,
        pub state: Option<State>,
        #[twig("@sizes", list)]
        pub sizes: Vec<u32>,
        #[twig("Scan", base64)]
        pub scan: Option<Vec<u8>>,
        pub payment: Payment,
        #[twig("count(Extra/Entry)")]
        pub entries: u8,
        #[twig(".")]
        pub by_path: ByPath,
        #[twig(skip)]
        pub is_checked: bool,
        #[cfg(any())]
        #[twig("Total")]
        pub left_out: NoSuchType,
    }

    #[derive(Debug, FromNode)]
    pub struct Role<T> {
        pub party: T,
    }

    #[derive(Debug, FromNode)]
    #[twig(deny_unknown)]
    pub struct Party {
        pub name: String,
    }

    #[derive(Debug, PartialEq, FromNode)]
    pub enum ByPath {
        #[twig("Payment", xsi_type = "Card")]
        Card,
        #[twig("Payment", xsi_type = "Cash")]
        Cash,
    }

    #[derive(Debug, PartialEq, FromNode)]
    pub enum State {
        Open,
        Paid,
    }

    #[derive(Debug, PartialEq, FromNode)]
    pub enum Payment {
        #[twig(xsi_type = "shop:Card")]
        Card { number: u64 },
        #[twig(xsi_type = "Cash")]
        Cash,
    }
}

#[test]
fn a_model_says_its_options_once() {
    use shop_model::{Order, Payment, State};
    let xml = format!(
        "<Order xmlns='urn:shop' xmlns:s='urn:shop' {XSI} sizes='1 2'>
           <Seller><Party><Name> Ann </Name></Party></Seller><Buyer><Party><Name>Bo</Name></Party></Buyer>
           <Agent xsi:nil='true'/><Extra><Entry name='a'>b</Entry></Extra><Total>9.5</Total><Due>2013-06-30Z</Due>
           <Copies/><State>Paid</State><Scan>AQI=</Scan><Payment xsi:type='s:Card'><Number>4</Number></Payment>
         </Order>"
    );
    let order: Order = read(&xml);
    assert_eq!((&*order.seller.party.name, &*order.buyer.name, &*order.extra["a"]), ("Ann", "Bo", "b"));
    assert_eq!(
        (order.total.line(), order.copies, order.sizes, order.scan),
        (3, 1, vec![1, 2], Some(vec![1, 2]))
    );
    assert_eq!((order.state, order.payment), (Some(State::Paid), Payment::Card { number: 4 }));
    assert!(
        order.agent.is_none()
            && order.due.is_some()
            && !order.is_checked
            && order.entries == 1
            && order.by_path == shop_model::ByPath::Card
    );
    assert_eq!(faults::<Order>(&xml.replace("9.5", "-1")), ["/Order: the total must be positive"]);
}

#[twig_model(crate = twig_runtime, namespaces = shop, rename_all = "UPPERCASE", deny_unknown)]
mod mixed {
    use twig_runtime::{FromNode, twig_namespaces};

    use super::renamed;

    twig_namespaces! {
        other { default = "urn:other" }
    }

    #[derive(FromNode)]
    #[twig(at = "/TREE")]
    pub struct Tree {
        pub branch: Option<Box<Tree>>,
        pub own: Option<Own>,
        pub leaf: Option<inner::Leaf>,
    }

    #[derive(FromNode)]
    #[twig(crate = renamed, namespaces = other, rename_all = "lowercase", deny_unknown = false)]
    pub struct Own {
        pub name: String,
    }

    pub mod inner {
        #[cfg_attr(test, derive(twig_runtime::FromNode))]
        pub struct Leaf {
            pub id: u8,
        }
    }
}

#[test]
fn a_type_may_say_otherwise() {
    let tree: mixed::Tree = read(
        "<TREE xmlns='urn:shop'><BRANCH><LEAF><ID>1</ID></LEAF></BRANCH><OWN><x/><name xmlns='urn:other'>a</name></OWN></TREE>",
    );
    assert_eq!((tree.branch.unwrap().leaf.unwrap().id, tree.own.unwrap().name), (1, "a".into()));
    assert_eq!(faults::<mixed::Tree>("<TREE xmlns='urn:shop'><x/></TREE>").len(), 1);
}
