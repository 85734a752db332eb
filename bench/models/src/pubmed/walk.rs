//! The same model, filled by hand from roxmltree.

use roxmltree::Node;

use super::*;
use crate::walk::{Walk, all, one, optional, value};

const NONE: Option<&str> = None;

impl Walk for Articles {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Articles { articles: all(node, &[(NONE, "PubmedArticle")])? })
    }
}

impl Walk for Record {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Record {
            citation: one(node, &[(NONE, "MedlineCitation")])?,
            data: one(node, &[(NONE, "PubmedData")])?,
        })
    }
}

impl Walk for Citation {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Citation {
            status: value(node.attribute("Status"))?,
            pmid: one(node, &[(NONE, "PMID")])?,
            completed: optional(node, &[(NONE, "DateCompleted")])?,
            revised: optional(node, &[(NONE, "DateRevised")])?,
            article: one(node, &[(NONE, "Article")])?,
            country: one(node, &[(NONE, "MedlineJournalInfo"), (NONE, "Country")])?,
            chemicals: all(node, &[(NONE, "ChemicalList"), (NONE, "Chemical")])?,
            comments: all(node, &[(NONE, "CommentsCorrectionsList"), (NONE, "CommentsCorrections")])?,
            headings: all(node, &[(NONE, "MeshHeadingList"), (NONE, "MeshHeading")])?,
            keywords: all(node, &[(NONE, "KeywordList"), (NONE, "Keyword")])?,
        })
    }
}

impl Walk for Date {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Date {
            year: one(node, &[(NONE, "Year")])?,
            month: one(node, &[(NONE, "Month")])?,
            day: optional(node, &[(NONE, "Day")])?,
        })
    }
}

impl Walk for Article {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Article {
            journal: one(node, &[(NONE, "Journal")])?,
            pages: optional(node, &[(NONE, "Pagination"), (NONE, "MedlinePgn")])?,
            authors: all(node, &[(NONE, "AuthorList"), (NONE, "Author")])?,
            languages: all(node, &[(NONE, "Language")])?,
            grants: all(node, &[(NONE, "GrantList"), (NONE, "Grant")])?,
            types: all(node, &[(NONE, "PublicationTypeList"), (NONE, "PublicationType")])?,
        })
    }
}

impl Walk for Journal {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Journal {
            issn: optional(node, &[(NONE, "ISSN")])?,
            issue: one(node, &[(NONE, "JournalIssue")])?,
            title: one(node, &[(NONE, "Title")])?,
        })
    }
}

impl Walk for Issue {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Issue {
            volume: optional(node, &[(NONE, "Volume")])?,
            number: optional(node, &[(NONE, "Issue")])?,
            published: one(node, &[(NONE, "PubDate")])?,
        })
    }
}

impl Walk for Author {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Author {
            last: one(node, &[(NONE, "LastName")])?,
            first: optional(node, &[(NONE, "ForeName")])?,
            initials: optional(node, &[(NONE, "Initials")])?,
            affiliations: all(node, &[(NONE, "AffiliationInfo")])?,
        })
    }
}

impl Walk for Affiliation {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Affiliation { name: one(node, &[(NONE, "Affiliation")])? })
    }
}

impl Walk for Grant {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Grant {
            id: optional(node, &[(NONE, "GrantID")])?,
            agency: one(node, &[(NONE, "Agency")])?,
            country: one(node, &[(NONE, "Country")])?,
        })
    }
}

impl Walk for Chemical {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Chemical {
            registry: one(node, &[(NONE, "RegistryNumber")])?,
            substance: one(node, &[(NONE, "NameOfSubstance")])?,
        })
    }
}

impl Walk for Comment {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Comment {
            kind: value(node.attribute("RefType"))?,
            source: one(node, &[(NONE, "RefSource")])?,
            pmid: optional(node, &[(NONE, "PMID")])?,
        })
    }
}

impl Walk for Heading {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Heading {
            descriptor: one(node, &[(NONE, "DescriptorName")])?,
            qualifiers: all(node, &[(NONE, "QualifierName")])?,
        })
    }
}

impl Walk for Term {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Term { id: value(node.attribute("UI"))?, name: value(node.text())? })
    }
}

impl Walk for Data {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Data {
            history: all(node, &[(NONE, "History"), (NONE, "PubMedPubDate")])?,
            status: one(node, &[(NONE, "PublicationStatus")])?,
            ids: all(node, &[(NONE, "ArticleIdList"), (NONE, "ArticleId")])?,
        })
    }
}

impl Walk for Identifier {
    fn walk(node: Node<'_, '_>) -> Option<Self> {
        Some(Identifier { kind: value(node.attribute("IdType"))?, value: value(node.text())? })
    }
}
