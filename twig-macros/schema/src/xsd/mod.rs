//! Reads XSDs and the schemas inside WSDLs, with the files that they include and import.

mod build;
mod components;
mod derive;
mod rpc;
mod text;
mod typing;

use std::rc::Rc;

use super::file::{File, Files};
use super::graph::Graph;
use super::xml::XML;
use components::Components;

const XS: &str = "http://www.w3.org/2001/XMLSchema";
pub use twig_parser::XSI;

/// Of WSDL 1.1 and 2.0.
const WSDL: [&str; 2] = ["http://schemas.xmlsoap.org/wsdl/", "http://www.w3.org/ns/wsdl"];

/// `named` are one schema together, so each can use what another declares.
pub fn read(named: Vec<Rc<File>>, files: &mut Files, graph: &mut Graph) -> Result<(), String> {
    let components = Components::read(&named, files)?;
    graph.absent.extend(components.lacking().filter(|uri| *uri != XML).cloned());
    build::add(&components, graph)?;
    graph.lacking.extend(graph.absent.iter().map(|uri| match uri.as_str() {
        "" => "the imported schema with no namespace".to_owned(),
        uri => format!("the schema of `{uri}`"),
    }));
    if graph.globals.is_empty() {
        return Err(components.why_empty(&named[0]));
    }
    Ok(())
}
