//! The same model, filled by hand from roxmltree.

use roxmltree::Node;

use super::*;
use crate::walk::{Walk, all, one, optional, value};

const CAMT: Option<&str> = Some("urn:iso:std:iso:20022:tech:xsd:camt.053.001.08");

impl Walk for Message {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Message { body: one(node, &[(CAMT, "BkToCstmrStmt")])? })
    }
}

impl Walk for Body {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Body { header: one(node, &[(CAMT, "GrpHdr")])?, statements: all(node, &[(CAMT, "Stmt")])? })
    }
}

impl Walk for Header {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Header {
            id: one(node, &[(CAMT, "MsgId")])?,
            created: one(node, &[(CAMT, "CreDtTm")])?,
            recipient: optional(node, &[(CAMT, "MsgRcpt")])?,
            page: optional(node, &[(CAMT, "MsgPgntn")])?,
            note: optional(node, &[(CAMT, "AddtlInf")])?,
        })
    }
}

impl Walk for Page {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Page { number: one(node, &[(CAMT, "PgNb")])?, last: one(node, &[(CAMT, "LastPgInd")])? })
    }
}

impl Walk for Party {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Party { name: one(node, &[(CAMT, "Nm")])?, address: optional(node, &[(CAMT, "PstlAdr")])? })
    }
}

impl Walk for Address {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Address {
            street: optional(node, &[(CAMT, "StrtNm")])?,
            country: optional(node, &[(CAMT, "Ctry")])?,
            lines: all(node, &[(CAMT, "AdrLine")])?,
        })
    }
}

impl Walk for Statement {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Statement {
            id: one(node, &[(CAMT, "Id")])?,
            page: optional(node, &[(CAMT, "StmtPgntn")])?,
            sequence: optional(node, &[(CAMT, "ElctrncSeqNb")])?,
            created: one(node, &[(CAMT, "CreDtTm")])?,
            period: optional(node, &[(CAMT, "FrToDt")])?,
            account: one(node, &[(CAMT, "Acct")])?,
            balances: all(node, &[(CAMT, "Bal")])?,
            entries: all(node, &[(CAMT, "Ntry")])?,
            note: optional(node, &[(CAMT, "AddtlStmtInf")])?,
        })
    }
}

impl Walk for Period {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Period { from: one(node, &[(CAMT, "FrDtTm")])?, to: one(node, &[(CAMT, "ToDtTm")])? })
    }
}

impl Walk for Account {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Account {
            id: one(node, &[(CAMT, "Id")])?,
            currency: optional(node, &[(CAMT, "Ccy")])?,
            owner: optional(node, &[(CAMT, "Ownr"), (CAMT, "Nm")])?,
            bank: optional(node, &[(CAMT, "Svcr"), (CAMT, "FinInstnId"), (CAMT, "Nm")])?,
        })
    }
}

impl Walk for AccountId {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(AccountId {
            iban: optional(node, &[(CAMT, "IBAN")])?,
            other: optional(node, &[(CAMT, "Othr"), (CAMT, "Id")])?,
        })
    }
}

impl Walk for Balance {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Balance {
            kind: one(node, &[(CAMT, "Tp"), (CAMT, "CdOrPrtry"), (CAMT, "Cd")])?,
            amount: one(node, &[(CAMT, "Amt")])?,
            side: one(node, &[(CAMT, "CdtDbtInd")])?,
            date: one(node, &[(CAMT, "Dt"), (CAMT, "Dt")])?,
        })
    }
}

impl Walk for Entry {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Entry {
            amount: one(node, &[(CAMT, "Amt")])?,
            side: one(node, &[(CAMT, "CdtDbtInd")])?,
            status: one(node, &[(CAMT, "Sts"), (CAMT, "Cd")])?,
            booked: optional(node, &[(CAMT, "BookgDt"), (CAMT, "DtTm")])?,
            valued: optional(node, &[(CAMT, "ValDt"), (CAMT, "Dt")])?,
            reference: optional(node, &[(CAMT, "AcctSvcrRef")])?,
            domain: optional(node, &[(CAMT, "BkTxCd"), (CAMT, "Domn"), (CAMT, "Cd")])?,
            transactions: all(node, &[(CAMT, "NtryDtls"), (CAMT, "TxDtls")])?,
        })
    }
}

impl Walk for Transaction {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Transaction {
            end_to_end: optional(node, &[(CAMT, "Refs"), (CAMT, "EndToEndId")])?,
            amount: one(node, &[(CAMT, "Amt")])?,
            parties: optional(node, &[(CAMT, "RltdPties")])?,
            reference: optional(
                node,
                &[(CAMT, "RmtInf"), (CAMT, "Strd"), (CAMT, "CdtrRefInf"), (CAMT, "Ref")],
            )?,
        })
    }
}

impl Walk for Parties {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Parties {
            debtor: optional(node, &[(CAMT, "Dbtr"), (CAMT, "Pty")])?,
            debtor_account: optional(node, &[(CAMT, "DbtrAcct")])?,
            creditor: optional(node, &[(CAMT, "Cdtr"), (CAMT, "Pty")])?,
            creditor_account: optional(node, &[(CAMT, "CdtrAcct")])?,
        })
    }
}

impl Walk for Amount {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Amount { currency: value(node.attribute("Ccy"))?, value: value(node.text())? })
    }
}
