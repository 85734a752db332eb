use twig_runtime::{twig_model, twig_namespaces};

twig_namespaces! { shop { default = "urn:shop" } }

#[twig_model(schema = "shop.xsd", namespaces = shop, rename_all = "PascalCase", strict)]
mod places {
    use twig_runtime::FromNode;

    #[derive(FromNode)]
    #[twig(at = "/Order")]
    struct Order {
        seller: Party,
        #[twig("Seller")]
        named: Named,
        #[twig("Seller/Party")]
        first: Misspelt,
        #[twig("Buyer/Party")]
        second: Option<Misspelt>,
        #[twig("Buyer/Party/Name")]
        buyer: String,
        #[twig("Extra/Entry")]
        entry: Option<String>,
        #[twig("Due")]
        due: std::net::IpAddr,
    }

    #[derive(FromNode)]
    #[twig(at = "/Order/Seller/Party")]
    struct Party {
        name: Option<String>,
    }

    #[derive(FromNode)]
    struct Named {
        name: Option<String>,
    }

    #[derive(FromNode)]
    struct Misspelt {
        nmae: String,
    }
}

#[twig_model(schema = "shop.xsd", namespaces = shop, rename_all = "PascalCase", strict)]
mod values {
    use twig_runtime::FromNode;

    #[derive(FromNode)]
    #[twig(at = "/Order")]
    struct Order {
        due: Option<bool>,
        total: u64,
        seller: f64,
        #[twig("Agent")]
        agents: Vec<String>,
        #[twig("Copies")]
        copies: Vec<i32>,
        #[twig("Scan", hex)]
        scan: Option<Vec<u8>>,
        #[twig("@sizes", list)]
        sizes: Vec<bool>,
        #[twig("sum(Total)")]
        sum: u32,
        state: Option<Wrong>,
        #[twig("State")]
        short: Option<Short>,
        #[twig("Seller/Party/Name")]
        name: Open,
        payment: Lacking,
        #[twig("Payment")]
        unknown: Unknown,
        #[twig("Seller/Party")]
        untyped: Untyped,
        #[twig("normalize-space(State)")]
        computed: Both,
        #[twig("Extra/Entry", key = "@name")]
        map: Numbers,
    }

    type Numbers = std::collections::BTreeMap<String, u8>;

    #[derive(FromNode)]
    #[twig(strict = false)]
    enum Both {
        Open,
        Paid,
    }

    #[derive(FromNode)]
    enum Wrong {
        Open,
        Payd,
    }

    #[derive(FromNode)]
    enum Short {
        Open,
    }

    #[derive(FromNode)]
    enum Open {
        Ann,
    }

    #[derive(FromNode)]
    enum Lacking {
        #[twig(xsi_type = "Card")]
        Card { number: bool },
    }

    #[derive(FromNode)]
    enum Unknown {
        #[twig(xsi_type = "Cart")]
        Card,
    }

    #[derive(FromNode)]
    enum Untyped {
        #[twig(xsi_type = "Party")]
        Party,
    }
}

#[twig_model(at = "/Order", strict)]
mod options {
    #[derive(twig_runtime::FromNode)]
    struct First;

    #[derive(twig_runtime::FromNode)]
    struct Second;
}

#[twig_model]
struct NoModule;

#[twig_model(schema = "shop.xsd", namespaces = shop, rename_all = "PascalCase", strict)]
mod inside {
    use twig_runtime::FromNode;

    #[derive(FromNode)]
    #[twig(at = "/Order")]
    struct Order {
        #[twig(".")]
        own: Option<Own>,
        #[twig("normalize-space(State)")]
        right: Word,
        #[twig(".")]
        choice: Choice,
    }

    #[derive(FromNode)]
    struct Own {
        #[twig("Copies", key = "name()")]
        copies: std::collections::BTreeMap<String, i32>,
    }

    #[derive(FromNode)]
    enum Word {
        Open,
        #[twig(".")]
        Other(String),
    }

    #[derive(FromNode)]
    enum Choice {
        #[twig("Total/../Due")]
        Due,
    }
}

fn main() {}
