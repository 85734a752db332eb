//! PubMed articles. The title and the abstract are left out: serde cannot join the text of mixed content.

mod walk;

use serde::Deserialize;
use twig_runtime::FromNode;

use crate::inner::inner;

#[derive(Debug, PartialEq, FromNode, Deserialize)]
#[twig(at = "/PubmedArticleSet")]
pub struct Articles {
    #[twig("PubmedArticle")]
    #[serde(rename = "PubmedArticle", default)]
    pub articles: Vec<Record>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
pub struct Record {
    #[twig("MedlineCitation")]
    #[serde(rename = "MedlineCitation")]
    pub citation: Citation,
    #[twig("PubmedData")]
    #[serde(rename = "PubmedData")]
    pub data: Data,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
pub struct Citation {
    #[twig("@Status")]
    #[serde(rename = "@Status")]
    pub status: String,
    #[twig("PMID")]
    #[serde(rename = "PMID")]
    pub pmid: u32,
    #[twig("DateCompleted")]
    #[serde(rename = "DateCompleted")]
    pub completed: Option<Date>,
    #[twig("DateRevised")]
    #[serde(rename = "DateRevised")]
    pub revised: Option<Date>,
    #[twig("Article")]
    #[serde(rename = "Article")]
    pub article: Article,
    #[twig("MedlineJournalInfo/Country")]
    #[serde(rename = "MedlineJournalInfo", deserialize_with = "country")]
    pub country: String,
    #[twig("ChemicalList/Chemical")]
    #[serde(rename = "ChemicalList", default, deserialize_with = "chemical")]
    pub chemicals: Vec<Chemical>,
    #[twig("CommentsCorrectionsList/CommentsCorrections")]
    #[serde(rename = "CommentsCorrectionsList", default, deserialize_with = "comments_corrections")]
    pub comments: Vec<Comment>,
    #[twig("MeshHeadingList/MeshHeading")]
    #[serde(rename = "MeshHeadingList", default, deserialize_with = "mesh_heading")]
    pub headings: Vec<Heading>,
    #[twig("KeywordList/Keyword")]
    #[serde(rename = "KeywordList", default, deserialize_with = "keyword")]
    pub keywords: Vec<String>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
pub struct Date {
    #[twig("Year")]
    #[serde(rename = "Year")]
    pub year: u16,
    #[twig("Month")]
    #[serde(rename = "Month")]
    pub month: u8,
    #[twig("Day")]
    #[serde(rename = "Day")]
    pub day: Option<u8>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
pub struct Article {
    #[twig("Journal")]
    #[serde(rename = "Journal")]
    pub journal: Journal,
    #[twig("Pagination/MedlinePgn")]
    #[serde(rename = "Pagination", default, deserialize_with = "medline_pgn")]
    pub pages: Option<String>,
    #[twig("AuthorList/Author")]
    #[serde(rename = "AuthorList", default, deserialize_with = "author")]
    pub authors: Vec<Author>,
    #[twig("Language")]
    #[serde(rename = "Language", default)]
    pub languages: Vec<String>,
    #[twig("GrantList/Grant")]
    #[serde(rename = "GrantList", default, deserialize_with = "grant")]
    pub grants: Vec<Grant>,
    #[twig("PublicationTypeList/PublicationType")]
    #[serde(rename = "PublicationTypeList", default, deserialize_with = "publication_type")]
    pub types: Vec<Term>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
pub struct Journal {
    #[twig("ISSN")]
    #[serde(rename = "ISSN")]
    pub issn: Option<String>,
    #[twig("JournalIssue")]
    #[serde(rename = "JournalIssue")]
    pub issue: Issue,
    #[twig("Title")]
    #[serde(rename = "Title")]
    pub title: String,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
pub struct Issue {
    #[twig("Volume")]
    #[serde(rename = "Volume")]
    pub volume: Option<String>,
    #[twig("Issue")]
    #[serde(rename = "Issue")]
    pub number: Option<String>,
    #[twig("PubDate")]
    #[serde(rename = "PubDate")]
    pub published: Date,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
pub struct Author {
    #[twig("LastName")]
    #[serde(rename = "LastName")]
    pub last: String,
    #[twig("ForeName")]
    #[serde(rename = "ForeName")]
    pub first: Option<String>,
    #[twig("Initials")]
    #[serde(rename = "Initials")]
    pub initials: Option<String>,
    #[twig("AffiliationInfo")]
    #[serde(rename = "AffiliationInfo", default)]
    pub affiliations: Vec<Affiliation>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
pub struct Affiliation {
    #[twig("Affiliation")]
    #[serde(rename = "Affiliation")]
    pub name: String,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
pub struct Grant {
    #[twig("GrantID")]
    #[serde(rename = "GrantID")]
    pub id: Option<String>,
    #[twig("Agency")]
    #[serde(rename = "Agency")]
    pub agency: String,
    #[twig("Country")]
    #[serde(rename = "Country")]
    pub country: String,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
pub struct Chemical {
    #[twig("RegistryNumber")]
    #[serde(rename = "RegistryNumber")]
    pub registry: String,
    #[twig("NameOfSubstance")]
    #[serde(rename = "NameOfSubstance")]
    pub substance: Term,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
pub struct Comment {
    #[twig("@RefType")]
    #[serde(rename = "@RefType")]
    pub kind: String,
    #[twig("RefSource")]
    #[serde(rename = "RefSource")]
    pub source: String,
    #[twig("PMID")]
    #[serde(rename = "PMID")]
    pub pmid: Option<u32>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
pub struct Heading {
    #[twig("DescriptorName")]
    #[serde(rename = "DescriptorName")]
    pub descriptor: Term,
    #[twig("QualifierName")]
    #[serde(rename = "QualifierName", default)]
    pub qualifiers: Vec<Term>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
pub struct Term {
    #[twig("@UI")]
    #[serde(rename = "@UI")]
    pub id: String,
    #[twig(".")]
    #[serde(rename = "$text")]
    pub name: String,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
pub struct Data {
    #[twig("History/PubMedPubDate")]
    #[serde(rename = "History", default, deserialize_with = "pub_med_pub_date")]
    pub history: Vec<Date>,
    #[twig("PublicationStatus")]
    #[serde(rename = "PublicationStatus")]
    pub status: String,
    #[twig("ArticleIdList/ArticleId")]
    #[serde(rename = "ArticleIdList", default, deserialize_with = "article_id")]
    pub ids: Vec<Identifier>,
}

#[derive(Debug, PartialEq, FromNode, Deserialize)]
pub struct Identifier {
    #[twig("@IdType")]
    #[serde(rename = "@IdType")]
    pub kind: String,
    #[twig(".")]
    #[serde(rename = "$text")]
    pub value: String,
}

inner! {
    article_id("ArticleId");
    author("Author");
    chemical("Chemical");
    comments_corrections("CommentsCorrections");
    country("Country");
    grant("Grant");
    keyword("Keyword");
    medline_pgn("MedlinePgn");
    mesh_heading("MeshHeading");
    pub_med_pub_date("PubMedPubDate");
    publication_type("PublicationType");
}
