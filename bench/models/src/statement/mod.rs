//! An ISO 20022 camt.053 statement.

mod walk;

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::Deserialize;
use twig_runtime::{FromNode, twig_namespaces};

use crate::inner::inner;

twig_namespaces! {
    camt { default = "urn:iso:std:iso:20022:tech:xsd:camt.053.001.08" }
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(at = "/Document", namespaces = camt)]
pub struct Message {
    #[twig("BkToCstmrStmt")]
    #[serde(rename = "BkToCstmrStmt")]
    pub body: Body,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = camt)]
pub struct Body {
    #[twig("GrpHdr")]
    #[serde(rename = "GrpHdr")]
    pub header: Header,
    #[twig("Stmt")]
    #[serde(rename = "Stmt", default)]
    pub statements: Vec<Statement>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = camt)]
pub struct Header {
    #[twig("MsgId")]
    #[serde(rename = "MsgId")]
    pub id: String,
    #[twig("CreDtTm")]
    #[serde(rename = "CreDtTm")]
    pub created: String,
    #[twig("MsgRcpt")]
    #[serde(rename = "MsgRcpt")]
    pub recipient: Option<Party>,
    #[twig("MsgPgntn")]
    #[serde(rename = "MsgPgntn")]
    pub page: Option<Page>,
    #[twig("AddtlInf")]
    #[serde(rename = "AddtlInf")]
    pub note: Option<String>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = camt)]
pub struct Page {
    #[twig("PgNb")]
    #[serde(rename = "PgNb")]
    pub number: u32,
    #[twig("LastPgInd")]
    #[serde(rename = "LastPgInd")]
    pub last: bool,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = camt)]
pub struct Party {
    #[twig("Nm")]
    #[serde(rename = "Nm")]
    pub name: String,
    #[twig("PstlAdr")]
    #[serde(rename = "PstlAdr")]
    pub address: Option<Address>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = camt)]
pub struct Address {
    #[twig("StrtNm")]
    #[serde(rename = "StrtNm")]
    pub street: Option<String>,
    #[twig("Ctry")]
    #[serde(rename = "Ctry")]
    pub country: Option<String>,
    #[twig("AdrLine")]
    #[serde(rename = "AdrLine", default)]
    pub lines: Vec<String>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = camt)]
pub struct Statement {
    #[twig("Id")]
    #[serde(rename = "Id")]
    pub id: String,
    #[twig("StmtPgntn")]
    #[serde(rename = "StmtPgntn")]
    pub page: Option<Page>,
    #[twig("ElctrncSeqNb")]
    #[serde(rename = "ElctrncSeqNb")]
    pub sequence: Option<u64>,
    #[twig("CreDtTm")]
    #[serde(rename = "CreDtTm")]
    pub created: String,
    #[twig("FrToDt")]
    #[serde(rename = "FrToDt")]
    pub period: Option<Period>,
    #[twig("Acct")]
    #[serde(rename = "Acct")]
    pub account: Account,
    #[twig("Bal")]
    #[serde(rename = "Bal", default)]
    pub balances: Vec<Balance>,
    #[twig("Ntry")]
    #[serde(rename = "Ntry", default)]
    pub entries: Vec<Entry>,
    #[twig("AddtlStmtInf")]
    #[serde(rename = "AddtlStmtInf")]
    pub note: Option<String>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = camt)]
pub struct Period {
    #[twig("FrDtTm")]
    #[serde(rename = "FrDtTm")]
    pub from: String,
    #[twig("ToDtTm")]
    #[serde(rename = "ToDtTm")]
    pub to: String,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = camt)]
pub struct Account {
    #[twig("Id")]
    #[serde(rename = "Id")]
    pub id: AccountId,
    #[twig("Ccy")]
    #[serde(rename = "Ccy")]
    pub currency: Option<String>,
    #[twig("Ownr/Nm")]
    #[serde(rename = "Ownr", default, deserialize_with = "nm")]
    pub owner: Option<String>,
    #[twig("Svcr/FinInstnId/Nm")]
    #[serde(rename = "Svcr", default, deserialize_with = "fin_instn_id_nm")]
    pub bank: Option<String>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = camt)]
pub struct AccountId {
    #[twig("IBAN")]
    #[serde(rename = "IBAN")]
    pub iban: Option<String>,
    #[twig("Othr/Id")]
    #[serde(rename = "Othr", default, deserialize_with = "id")]
    pub other: Option<String>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = camt)]
pub struct Balance {
    #[twig("Tp/CdOrPrtry/Cd")]
    #[serde(rename = "Tp", deserialize_with = "cd_or_prtry_cd")]
    pub kind: String,
    #[twig("Amt")]
    #[serde(rename = "Amt")]
    pub amount: Amount,
    #[twig("CdtDbtInd")]
    #[serde(rename = "CdtDbtInd")]
    pub side: String,
    #[twig("Dt/Dt")]
    #[serde(rename = "Dt", deserialize_with = "dt")]
    pub date: NaiveDate,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = camt)]
pub struct Entry {
    #[twig("Amt")]
    #[serde(rename = "Amt")]
    pub amount: Amount,
    #[twig("CdtDbtInd")]
    #[serde(rename = "CdtDbtInd")]
    pub side: String,
    #[twig("Sts/Cd")]
    #[serde(rename = "Sts", deserialize_with = "cd")]
    pub status: String,
    #[twig("BookgDt/DtTm")]
    #[serde(rename = "BookgDt", default, deserialize_with = "dt_tm")]
    pub booked: Option<String>,
    #[twig("ValDt/Dt")]
    #[serde(rename = "ValDt", default, deserialize_with = "dt")]
    pub valued: Option<NaiveDate>,
    #[twig("AcctSvcrRef")]
    #[serde(rename = "AcctSvcrRef")]
    pub reference: Option<String>,
    #[twig("BkTxCd/Domn/Cd")]
    #[serde(rename = "BkTxCd", default, deserialize_with = "domn_cd")]
    pub domain: Option<String>,
    #[twig("NtryDtls/TxDtls")]
    #[serde(rename = "NtryDtls", default, deserialize_with = "tx_dtls")]
    pub transactions: Vec<Transaction>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = camt)]
pub struct Transaction {
    #[twig("Refs/EndToEndId")]
    #[serde(rename = "Refs", default, deserialize_with = "end_to_end_id")]
    pub end_to_end: Option<String>,
    #[twig("Amt")]
    #[serde(rename = "Amt")]
    pub amount: Amount,
    #[twig("RltdPties")]
    #[serde(rename = "RltdPties")]
    pub parties: Option<Parties>,
    #[twig("RmtInf/Strd/CdtrRefInf/Ref")]
    #[serde(rename = "RmtInf", default, deserialize_with = "strd_cdtr_ref_inf_ref")]
    pub reference: Option<String>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = camt)]
pub struct Parties {
    #[twig("Dbtr/Pty")]
    #[serde(rename = "Dbtr", default, deserialize_with = "pty")]
    pub debtor: Option<Party>,
    #[twig("DbtrAcct")]
    #[serde(rename = "DbtrAcct")]
    pub debtor_account: Option<Account>,
    #[twig("Cdtr/Pty")]
    #[serde(rename = "Cdtr", default, deserialize_with = "pty")]
    pub creditor: Option<Party>,
    #[twig("CdtrAcct")]
    #[serde(rename = "CdtrAcct")]
    pub creditor_account: Option<Account>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(namespaces = camt)]
pub struct Amount {
    #[twig("@Ccy")]
    #[serde(rename = "@Ccy")]
    pub currency: String,
    #[twig(".")]
    #[serde(rename = "$text")]
    pub value: Decimal,
}

inner! {
    cd("Cd");
    cd_or_prtry_cd("CdOrPrtry", deserialize_with = "cd");
    cdtr_ref_inf_ref("CdtrRefInf", deserialize_with = "reference");
    domn_cd("Domn", deserialize_with = "cd");
    dt("Dt");
    dt_tm("DtTm");
    end_to_end_id("EndToEndId");
    fin_instn_id_nm("FinInstnId", deserialize_with = "nm");
    id("Id");
    nm("Nm");
    pty("Pty");
    reference("Ref");
    strd_cdtr_ref_inf_ref("Strd", deserialize_with = "cdtr_ref_inf_ref");
    tx_dtls("TxDtls");
}
