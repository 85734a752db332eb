//! The same model, filled by hand from roxmltree.

use roxmltree::Node;

use super::*;
use crate::walk::{Walk, all, one, optional, value};

const CAC: Option<&str> = Some("urn:oasis:names:specification:ubl:schema:xsd:CommonAggregateComponents-2");
const CBC: Option<&str> = Some("urn:oasis:names:specification:ubl:schema:xsd:CommonBasicComponents-2");

impl Walk for Invoice {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Invoice {
            customization: one(node, &[(CBC, "CustomizationID")])?,
            id: one(node, &[(CBC, "ID")])?,
            issued: one(node, &[(CBC, "IssueDate")])?,
            due: optional(node, &[(CBC, "DueDate")])?,
            type_code: one(node, &[(CBC, "InvoiceTypeCode")])?,
            notes: all(node, &[(CBC, "Note")])?,
            currency: one(node, &[(CBC, "DocumentCurrencyCode")])?,
            seller: one(node, &[(CAC, "AccountingSupplierParty"), (CAC, "Party")])?,
            buyer: one(node, &[(CAC, "AccountingCustomerParty"), (CAC, "Party")])?,
            payments: all(node, &[(CAC, "PaymentMeans")])?,
            tax: one(node, &[(CAC, "TaxTotal")])?,
            totals: one(node, &[(CAC, "LegalMonetaryTotal")])?,
            lines: all(node, &[(CAC, "InvoiceLine")])?,
        })
    }
}

impl Walk for Party {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Party {
            id: optional(node, &[(CAC, "PartyIdentification"), (CBC, "ID")])?,
            address: one(node, &[(CAC, "PostalAddress")])?,
            vat: optional(node, &[(CAC, "PartyTaxScheme"), (CBC, "CompanyID")])?,
            name: one(node, &[(CAC, "PartyLegalEntity"), (CBC, "RegistrationName")])?,
            contact: optional(node, &[(CAC, "Contact"), (CBC, "Name")])?,
        })
    }
}

impl Walk for Address {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Address {
            street: optional(node, &[(CBC, "StreetName")])?,
            city: optional(node, &[(CBC, "CityName")])?,
            zone: optional(node, &[(CBC, "PostalZone")])?,
            country: one(node, &[(CAC, "Country"), (CBC, "IdentificationCode")])?,
        })
    }
}

impl Walk for Payment {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Payment {
            code: one(node, &[(CBC, "PaymentMeansCode")])?,
            reference: optional(node, &[(CBC, "PaymentID")])?,
            account: one(node, &[(CAC, "PayeeFinancialAccount"), (CBC, "ID")])?,
        })
    }
}

impl Walk for TaxTotal {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(TaxTotal {
            amount: one(node, &[(CBC, "TaxAmount")])?,
            parts: all(node, &[(CAC, "TaxSubtotal")])?,
        })
    }
}

impl Walk for TaxPart {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(TaxPart {
            taxable: one(node, &[(CBC, "TaxableAmount")])?,
            amount: one(node, &[(CBC, "TaxAmount")])?,
            category: one(node, &[(CAC, "TaxCategory")])?,
        })
    }
}

impl Walk for Category {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Category {
            id: one(node, &[(CBC, "ID")])?,
            percent: one(node, &[(CBC, "Percent")])?,
            scheme: one(node, &[(CAC, "TaxScheme"), (CBC, "ID")])?,
        })
    }
}

impl Walk for Totals {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Totals {
            lines: one(node, &[(CBC, "LineExtensionAmount")])?,
            net: one(node, &[(CBC, "TaxExclusiveAmount")])?,
            gross: one(node, &[(CBC, "TaxInclusiveAmount")])?,
            payable: one(node, &[(CBC, "PayableAmount")])?,
        })
    }
}

impl Walk for Line {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Line {
            id: one(node, &[(CBC, "ID")])?,
            quantity: one(node, &[(CBC, "InvoicedQuantity")])?,
            amount: one(node, &[(CBC, "LineExtensionAmount")])?,
            item: one(node, &[(CAC, "Item")])?,
            price: one(node, &[(CAC, "Price"), (CBC, "PriceAmount")])?,
        })
    }
}

impl Walk for Item {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Item {
            name: one(node, &[(CBC, "Name")])?,
            seller_id: optional(node, &[(CAC, "SellersItemIdentification"), (CBC, "ID")])?,
            category: one(node, &[(CAC, "ClassifiedTaxCategory")])?,
        })
    }
}

impl Walk for Quantity {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Quantity { unit: value(node.attribute("unitCode"))?, value: value(node.text())? })
    }
}

impl Walk for Amount {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Amount { currency: value(node.attribute("currencyID"))?, value: value(node.text())? })
    }
}
