//! The same model with one `twig_as!` for each struct, joined by hand-written impls of `FromNode`.

use std::error::Error;

use chrono::NaiveDate;
use rust_decimal::Decimal;
use twig_runtime::{FromNode, Node, twig_as};

use super::ubl;

macro_rules! queried {
    ($($name:ident { $($field:ident: $type:ty),* $(,)? } $query:literal)*) => {$(
        #[derive(Debug)]
        #[expect(dead_code, reason = "it is compared through `Debug`")]
        pub struct $name { $($field: $type),* }

        impl FromNode<'_> for $name {
            fn from_node(node: Node<'_>) -> Result<Self, Box<dyn Error + Send + Sync>> {
                Ok(twig_as!(#[namespaces(ubl)] $name, $query).one(node)?)
            }
        }
    )*};
}

queried! {
    Invoice {
        customization: String, id: String, issued: NaiveDate, due: Option<NaiveDate>, type_code: u16,
        notes: Vec<String>, currency: String, seller: Party, buyer: Party, payments: Vec<Payment>,
        tax: TaxTotal, totals: Totals, lines: Vec<Line>,
    }
    "for $node in . let $customization := $node/cbc:CustomizationID, $id := $node/cbc:ID,
     $issued := $node/cbc:IssueDate, $due := $node/cbc:DueDate, $type_code := $node/cbc:InvoiceTypeCode,
     $notes := $node/cbc:Note, $currency := $node/cbc:DocumentCurrencyCode,
     $seller := $node/cac:AccountingSupplierParty/cac:Party,
     $buyer := $node/cac:AccountingCustomerParty/cac:Party, $payments := $node/cac:PaymentMeans,
     $tax := $node/cac:TaxTotal, $totals := $node/cac:LegalMonetaryTotal, $lines := $node/cac:InvoiceLine
     return ($customization, $id, $issued, $due, $type_code, $notes, $currency, $seller, $buyer, $payments,
     $tax, $totals, $lines)"

    Party {
        id: Option<String>, address: Address, vat: Option<String>, name: String, contact: Option<String>,
    }
    "for $node in . let $id := $node/cac:PartyIdentification/cbc:ID, $address := $node/cac:PostalAddress,
     $vat := $node/cac:PartyTaxScheme/cbc:CompanyID,
     $name := $node/cac:PartyLegalEntity/cbc:RegistrationName, $contact := $node/cac:Contact/cbc:Name
     return ($id, $address, $vat, $name, $contact)"

    Address {
        street: Option<String>, city: Option<String>, zone: Option<String>, country: String,
    }
    "for $node in . let $street := $node/cbc:StreetName, $city := $node/cbc:CityName,
     $zone := $node/cbc:PostalZone, $country := $node/cac:Country/cbc:IdentificationCode return ($street,
     $city, $zone, $country)"

    Payment {
        code: u8, reference: Option<String>, account: String,
    }
    "for $node in . let $code := $node/cbc:PaymentMeansCode, $reference := $node/cbc:PaymentID,
     $account := $node/cac:PayeeFinancialAccount/cbc:ID return ($code, $reference, $account)"

    TaxTotal {
        amount: Amount, parts: Vec<TaxPart>,
    }
    "for $node in . let $amount := $node/cbc:TaxAmount, $parts := $node/cac:TaxSubtotal return ($amount,
     $parts)"

    TaxPart {
        taxable: Amount, amount: Amount, category: Category,
    }
    "for $node in . let $taxable := $node/cbc:TaxableAmount, $amount := $node/cbc:TaxAmount,
     $category := $node/cac:TaxCategory return ($taxable, $amount, $category)"

    Category {
        id: String, percent: Decimal, scheme: String,
    }
    "for $node in . let $id := $node/cbc:ID, $percent := $node/cbc:Percent,
     $scheme := $node/cac:TaxScheme/cbc:ID return ($id, $percent, $scheme)"

    Totals {
        lines: Amount, net: Amount, gross: Amount, payable: Amount,
    }
    "for $node in . let $lines := $node/cbc:LineExtensionAmount, $net := $node/cbc:TaxExclusiveAmount,
     $gross := $node/cbc:TaxInclusiveAmount, $payable := $node/cbc:PayableAmount return ($lines, $net,
     $gross, $payable)"

    Line {
        id: u32, quantity: Quantity, amount: Amount, item: Item, price: Amount,
    }
    "for $node in . let $id := $node/cbc:ID, $quantity := $node/cbc:InvoicedQuantity,
     $amount := $node/cbc:LineExtensionAmount, $item := $node/cac:Item,
     $price := $node/cac:Price/cbc:PriceAmount return ($id, $quantity, $amount, $item, $price)"

    Item {
        name: String, seller_id: Option<String>, category: Category,
    }
    "for $node in . let $name := $node/cbc:Name, $seller_id := $node/cac:SellersItemIdentification/cbc:ID,
     $category := $node/cac:ClassifiedTaxCategory return ($name, $seller_id, $category)"

    Quantity {
        unit: String, value: Decimal,
    }
    "for $value in . let $unit := $value/@unitCode return ($unit, $value)"

    Amount {
        currency: String, value: Decimal,
    }
    "for $value in . let $currency := $value/@currencyID return ($currency, $value)"
}
