//! A UBL invoice.

pub mod queries;
mod walk;

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::Deserialize;
use twig_runtime::{FromNode, twig_namespaces};

use crate::inner::inner;

twig_namespaces! {
    ubl {
        default = "urn:oasis:names:specification:ubl:schema:xsd:Invoice-2",
        cac = "urn:oasis:names:specification:ubl:schema:xsd:CommonAggregateComponents-2",
        cbc = "urn:oasis:names:specification:ubl:schema:xsd:CommonBasicComponents-2",
    }
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(at = "/Invoice", namespaces = ubl)]
pub struct Invoice {
    #[twig("cbc:CustomizationID")]
    #[serde(rename = "CustomizationID")]
    pub customization: String,
    #[twig("cbc:ID")]
    #[serde(rename = "ID")]
    pub id: String,
    #[twig("cbc:IssueDate")]
    #[serde(rename = "IssueDate")]
    pub issued: NaiveDate,
    #[twig("cbc:DueDate")]
    #[serde(rename = "DueDate")]
    pub due: Option<NaiveDate>,
    #[twig("cbc:InvoiceTypeCode")]
    #[serde(rename = "InvoiceTypeCode")]
    pub type_code: u16,
    #[twig("cbc:Note")]
    #[serde(rename = "Note", default)]
    pub notes: Vec<String>,
    #[twig("cbc:DocumentCurrencyCode")]
    #[serde(rename = "DocumentCurrencyCode")]
    pub currency: String,
    #[twig("cac:AccountingSupplierParty/cac:Party")]
    #[serde(rename = "AccountingSupplierParty", deserialize_with = "party")]
    pub seller: Party,
    #[twig("cac:AccountingCustomerParty/cac:Party")]
    #[serde(rename = "AccountingCustomerParty", deserialize_with = "party")]
    pub buyer: Party,
    #[twig("cac:PaymentMeans")]
    #[serde(rename = "PaymentMeans", default)]
    pub payments: Vec<Payment>,
    #[twig("cac:TaxTotal")]
    #[serde(rename = "TaxTotal")]
    pub tax: TaxTotal,
    #[twig("cac:LegalMonetaryTotal")]
    #[serde(rename = "LegalMonetaryTotal")]
    pub totals: Totals,
    #[twig("cac:InvoiceLine")]
    #[serde(rename = "InvoiceLine", default)]
    pub lines: Vec<Line>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = ubl)]
pub struct Party {
    #[twig("cac:PartyIdentification/cbc:ID")]
    #[serde(rename = "PartyIdentification", default, deserialize_with = "id")]
    pub id: Option<String>,
    #[twig("cac:PostalAddress")]
    #[serde(rename = "PostalAddress")]
    pub address: Address,
    #[twig("cac:PartyTaxScheme/cbc:CompanyID")]
    #[serde(rename = "PartyTaxScheme", default, deserialize_with = "company_id")]
    pub vat: Option<String>,
    #[twig("cac:PartyLegalEntity/cbc:RegistrationName")]
    #[serde(rename = "PartyLegalEntity", deserialize_with = "registration_name")]
    pub name: String,
    #[twig("cac:Contact/cbc:Name")]
    #[serde(rename = "Contact", default, deserialize_with = "name")]
    pub contact: Option<String>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = ubl)]
pub struct Address {
    #[twig("cbc:StreetName")]
    #[serde(rename = "StreetName")]
    pub street: Option<String>,
    #[twig("cbc:CityName")]
    #[serde(rename = "CityName")]
    pub city: Option<String>,
    #[twig("cbc:PostalZone")]
    #[serde(rename = "PostalZone")]
    pub zone: Option<String>,
    #[twig("cac:Country/cbc:IdentificationCode")]
    #[serde(rename = "Country", deserialize_with = "identification_code")]
    pub country: String,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = ubl)]
pub struct Payment {
    #[twig("cbc:PaymentMeansCode")]
    #[serde(rename = "PaymentMeansCode")]
    pub code: u8,
    #[twig("cbc:PaymentID")]
    #[serde(rename = "PaymentID")]
    pub reference: Option<String>,
    #[twig("cac:PayeeFinancialAccount/cbc:ID")]
    #[serde(rename = "PayeeFinancialAccount", deserialize_with = "id")]
    pub account: String,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = ubl)]
pub struct TaxTotal {
    #[twig("cbc:TaxAmount")]
    #[serde(rename = "TaxAmount")]
    pub amount: Amount,
    #[twig("cac:TaxSubtotal")]
    #[serde(rename = "TaxSubtotal", default)]
    pub parts: Vec<TaxPart>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = ubl)]
pub struct TaxPart {
    #[twig("cbc:TaxableAmount")]
    #[serde(rename = "TaxableAmount")]
    pub taxable: Amount,
    #[twig("cbc:TaxAmount")]
    #[serde(rename = "TaxAmount")]
    pub amount: Amount,
    #[twig("cac:TaxCategory")]
    #[serde(rename = "TaxCategory")]
    pub category: Category,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = ubl)]
pub struct Category {
    #[twig("cbc:ID")]
    #[serde(rename = "ID")]
    pub id: String,
    #[twig("cbc:Percent")]
    #[serde(rename = "Percent")]
    pub percent: Decimal,
    #[twig("cac:TaxScheme/cbc:ID")]
    #[serde(rename = "TaxScheme", deserialize_with = "id")]
    pub scheme: String,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = ubl)]
pub struct Totals {
    #[twig("cbc:LineExtensionAmount")]
    #[serde(rename = "LineExtensionAmount")]
    pub lines: Amount,
    #[twig("cbc:TaxExclusiveAmount")]
    #[serde(rename = "TaxExclusiveAmount")]
    pub net: Amount,
    #[twig("cbc:TaxInclusiveAmount")]
    #[serde(rename = "TaxInclusiveAmount")]
    pub gross: Amount,
    #[twig("cbc:PayableAmount")]
    #[serde(rename = "PayableAmount")]
    pub payable: Amount,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = ubl)]
pub struct Line {
    #[twig("cbc:ID")]
    #[serde(rename = "ID")]
    pub id: u32,
    #[twig("cbc:InvoicedQuantity")]
    #[serde(rename = "InvoicedQuantity")]
    pub quantity: Quantity,
    #[twig("cbc:LineExtensionAmount")]
    #[serde(rename = "LineExtensionAmount")]
    pub amount: Amount,
    #[twig("cac:Item")]
    #[serde(rename = "Item")]
    pub item: Item,
    #[twig("cac:Price/cbc:PriceAmount")]
    #[serde(rename = "Price", deserialize_with = "price_amount")]
    pub price: Amount,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = ubl)]
pub struct Item {
    #[twig("cbc:Name")]
    #[serde(rename = "Name")]
    pub name: String,
    #[twig("cac:SellersItemIdentification/cbc:ID")]
    #[serde(rename = "SellersItemIdentification", default, deserialize_with = "id")]
    pub seller_id: Option<String>,
    #[twig("cac:ClassifiedTaxCategory")]
    #[serde(rename = "ClassifiedTaxCategory")]
    pub category: Category,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = ubl)]
pub struct Quantity {
    #[twig("@unitCode")]
    #[serde(rename = "@unitCode")]
    pub unit: String,
    #[twig(".")]
    #[serde(rename = "$text")]
    pub value: Decimal,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = ubl)]
pub struct Amount {
    #[twig("@currencyID")]
    #[serde(rename = "@currencyID")]
    pub currency: String,
    #[twig(".")]
    #[serde(rename = "$text")]
    pub value: Decimal,
}

inner! {
    company_id("CompanyID");
    id("ID");
    identification_code("IdentificationCode");
    name("Name");
    party("Party");
    price_amount("PriceAmount");
    registration_name("RegistrationName");
}
