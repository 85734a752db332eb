//! Reads an ISO 20022 bank statement (camt.053, version 2 or 8) into structs, and prints it.
//!
//! `cargo run --example statement [FILE]`
//!
//! Each type is checked against `sample.xml`, where the model uses it. If you have the XSD, name it in `#[schema("..")]` instead.

use std::error::Error;
use std::fmt::{self, Write};
use std::process::ExitCode;
use std::str::FromStr;

use model::{Balance, Entry, Message, Money, Side, Statement};
use twig_runtime::{Document, twig_model, twig_namespaces};

const SAMPLE: &str = include_str!("sample.xml");

twig_namespaces! {
    #[sample("examples/statement/sample.xml")]
    camt {
        default = ["urn:iso:std:iso:20022:tech:xsd:camt.053.001.02", "urn:iso:std:iso:20022:tech:xsd:camt.053.001.08"]
    }
}

#[twig_model(namespaces = camt, trim)]
mod model {
    use std::borrow::Cow;

    use twig_runtime::FromNode;

    use super::Amount;

    #[derive(FromNode)]
    #[twig(at = "/Document/BkToCstmrStmt")]
    pub struct Message<'d> {
        #[twig("Stmt")]
        pub statements: Vec<Statement<'d>>,
    }

    #[derive(FromNode)]
    pub struct Statement<'d> {
        #[twig("Id")]
        pub id: Cow<'d, str>,
        #[twig("Acct/Id/(IBAN | Othr/Id)")]
        pub account: Cow<'d, str>,
        #[twig("Bal")]
        pub balances: Vec<Balance<'d>>,
        #[twig("Ntry")]
        pub entries: Vec<Entry<'d>>,
    }

    #[derive(FromNode)]
    pub struct Balance<'d> {
        #[twig("Tp/CdOrPrtry/*")]
        pub kind: Cow<'d, str>,
        #[twig(".")]
        pub money: Money<'d>,
    }

    #[derive(FromNode)]
    pub struct Entry<'d> {
        /// An entry that is still pending has no date.
        #[twig("BookgDt/*", default = "not booked".into())]
        pub booked: Cow<'d, str>,
        #[twig(".")]
        pub money: Money<'d>,
        #[twig("NtryDtls/TxDtls/RmtInf/Ustrd | AddtlNtryInf")]
        pub details: Vec<Cow<'d, str>>,
    }

    /// What a balance and an entry both have.
    #[derive(FromNode)]
    pub struct Money<'d> {
        #[twig("Amt")]
        pub amount: Amount,
        #[twig("Amt/@Ccy")]
        pub currency: Cow<'d, str>,
        #[twig("CdtDbtInd")]
        pub side: Side,
    }

    #[derive(FromNode)]
    pub enum Side {
        #[twig(text = "CRDT")]
        Credit,
        #[twig(text = "DBIT")]
        Debit,
    }
}

/// An exact amount, in the standard's smallest unit: five decimal places.
struct Amount(u128);

impl FromStr for Amount {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let valid = fraction.len() <= 5 && text.contains(|c: char| c.is_ascii_digit());
        let units = format!("{whole}{fraction:0<5}").parse().ok().filter(|_| valid);
        units.map(Amount).ok_or("expected an amount with at most five decimal places")
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fraction = format!("{:05}", self.0 % 100_000);
        write!(f, "{}.{:0<2}", self.0 / 100_000, fraction.trim_end_matches('0'))
    }
}

fn line(label: &str, Money { amount, currency, side }: Money) -> String {
    let signed = match side {
        Side::Credit => format!("+{amount}"),
        Side::Debit => format!("-{amount}"),
    };
    format!("  {label:<25} {signed:>12} {currency}")
}

fn report(doc: &Document) -> Result<String, Box<dyn Error>> {
    let mut out = String::new();
    for Statement { id, account, balances, entries } in doc.extract::<Message>()?.statements {
        writeln!(out, "Statement {id} of {account}")?;
        for Balance { kind, money } in balances {
            writeln!(out, "{}", line(&format!("balance {kind}"), money))?;
        }
        for Entry { booked, money, details } in entries {
            writeln!(out, "{}", format!("{}  {}", line(&booked, money), details.join("; ")).trim_end())?;
        }
    }
    Ok(out)
}

fn main() -> ExitCode {
    let doc = std::env::args_os().nth(1).map_or_else(|| Document::parse(SAMPLE), Document::open);
    match doc.map_err(Box::from).and_then(|doc| report(&doc)) {
        Ok(report) => print!("{report}"),
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(xml: &str) -> Result<String, String> {
        report(&Document::parse(xml).unwrap()).map_err(|error| error.to_string())
    }

    #[test]
    fn prints_the_sample() {
        let expected = "\
Statement 2026-03-02 of DE00123456780000000001
  balance OPBD                  +1000.00 EUR
  balance CLBD                  +1245.60 EUR
  2026-03-02                     +250.10 EUR  Invoice 17; Nuts & bolts
  2026-03-02T17:30:00Z             -4.50 EUR  Account fee
Statement 2026-03-02-JPY of 7700412
  balance INTERIM                -300.00 JPY
  not booked                    +9000.00 JPY
";
        assert_eq!(run(SAMPLE).unwrap(), expected);
        assert_eq!(run(&SAMPLE.replace("001.08", "001.02")).unwrap(), expected);
    }

    #[test]
    fn a_bad_amount_is_reported_with_its_line() {
        for bad in ["250,10", "-250.10", "0.123456", "."] {
            let error = run(&SAMPLE.replace("250.10", bad)).unwrap_err();
            assert!(error.contains("line 17") && error.contains(bad), "{error}");
        }
    }

    #[test]
    fn another_version_is_named() {
        let error = run(&SAMPLE.replace("001.08", "001.04")).unwrap_err();
        assert!(error.contains("camt.053.001.04"), "{error}");
    }
}
