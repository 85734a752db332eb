//! The declarations of a DTD (XML 1.0, Sections 2.8, 3.2 to 3.4 and 4.2).

use super::text::DtdText;
use super::{Attribute, Dtd, Entity, Item, Model};

const ATTRIBUTE_TYPES: [&str; 8] =
    ["CDATA", "IDREFS", "IDREF", "ID", "ENTITY", "ENTITIES", "NMTOKENS", "NMTOKEN"];

/// Reads a file of declarations.
pub fn schema(input: DtdText) -> Result<Dtd, String> {
    let mut parser = Parser { input, dtd: Dtd::default() };
    let outcome = parser.external_subset();
    let Parser { input, dtd } = parser;
    let is_declared = |item: &Item| item.name.as_ref().is_none_or(|name| dtd.elements.contains_key(name));
    // A missing part may declare more of what can stand there.
    let is_open = |model: &Model| match model {
        Model::Empty => false,
        Model::Any => input.lacks_module,
        Model::Children(items) => !items.iter().all(is_declared),
    };
    match input.missing {
        Some(fault) if outcome.is_err() || dtd.elements.is_empty() || dtd.elements.values().any(is_open) => {
            Err(fault)
        }
        _ => outcome.map(|()| Dtd { lacks_module: input.lacks_module, skipped: input.skipped, ..dtd }),
    }
}

/// Reads `<!DOCTYPE ...>`, and then the file that it names.
pub fn doctype(input: DtdText) -> Result<Dtd, String> {
    let mut parser = Parser { input, dtd: Dtd::default() };
    parser.input.expect("<!DOCTYPE")?;
    parser.input.name()?;
    let external = parser.external_id()?;
    if parser.input.eat("[")? {
        parser.declarations()?;
        parser.input.expect("]")?;
    }
    parser.input.expect(">")?;
    if let Some(external) = external {
        // The document does not depend on it for being well-formed.
        let outcome = parser.input.switch_to(&external).and_then(|()| parser.external_subset());
        parser.input.partial |= outcome.is_err();
    }
    Ok(Dtd { partial: parser.input.partial, ..parser.dtd })
}

struct Parser<'f> {
    input: DtdText<'f>,
    dtd: Dtd,
}

impl Parser<'_> {
    fn external_subset(&mut self) -> Result<(), String> {
        self.declarations()?;
        match self.input.rest() {
            "" => Ok(()),
            _ => Err(self.input.expected("a DTD declaration such as `<!ELEMENT`")),
        }
    }

    /// Stops before the first thing that is no declaration.
    fn declarations(&mut self) -> Result<(), String> {
        let starts = ["<!--", "<?", "<![", "<!ELEMENT", "<!ATTLIST", "<!ENTITY", "<!NOTATION"];
        let mut sections = 0_usize;
        loop {
            match self.input.eat_any(&starts)? {
                Some("<!--") => drop(self.input.until("-->")?),
                Some("<?") => drop(self.input.until("?>")?),
                Some("<![") => sections += usize::from(self.section()?),
                Some("<!ELEMENT") => self.element()?,
                Some("<!ATTLIST") => self.attribute_list()?,
                Some("<!ENTITY") => self.entity()?,
                Some(_) => {
                    self.input.name()?;
                    self.external_id()?;
                    self.input.expect(">")?;
                }
                None if sections == 0 => return Ok(()),
                None => {
                    self.input.expect("]]>")?;
                    sections -= 1;
                }
            }
        }
    }

    /// Whether a conditional section is included. If not, skips it.
    fn section(&mut self) -> Result<bool, String> {
        let keyword = self.input.eat_any(&["INCLUDE", "IGNORE"])?;
        let included = keyword.ok_or_else(|| self.input.expected("`INCLUDE` or `IGNORE`"))? == "INCLUDE";
        self.input.expect("[")?;
        let mut open = usize::from(!included);
        while open > 0 {
            open = open + self.input.until("]]>")?.matches("<![").count() - 1;
        }
        Ok(included)
    }

    fn element(&mut self) -> Result<(), String> {
        let name = self.input.name()?;
        if self.dtd.elements.contains_key(&name) {
            return Err(self.input.fault(format!("the element `{name}` is declared twice")));
        }
        let model = match self.input.eat_any(&["EMPTY", "ANY", "("])? {
            Some("EMPTY") => Model::Empty,
            Some("ANY") => Model::Any,
            Some(_) => Model::Children(self.group()?),
            None => return Err(self.input.expected("`EMPTY`, `ANY` or `(`")),
        };
        self.dtd.elements.insert(name, model);
        self.input.expect(">")
    }

    /// A group and all its items, after its `(`.
    fn group(&mut self) -> Result<Vec<Item>, String> {
        let (mut items, mut open) = (vec![Item::default()], Some(0));
        loop {
            while self.input.eat("(")? {
                items.push(Item { group: open, ..Item::default() });
                open = Some(items.len() - 1);
            }
            let name = if self.input.eat("#PCDATA")? { None } else { Some(self.input.name()?) };
            items.push(Item { group: open, name, ..Item::default() });
            let mut last = items.len() - 1;
            loop {
                let mark = self.input.eat_any(&["?", "*", "+"])?;
                items[last].is_optional = matches!(mark, Some("?" | "*"));
                items[last].repeats = matches!(mark, Some("*" | "+"));
                let Some(group) = open else { return Ok(items) };
                match self.input.eat_any(&[",", "|", ")"])? {
                    Some(")") => (last, open) = (group, items[group].group),
                    Some(joint) => {
                        items[group].is_choice = joint == "|";
                        break;
                    }
                    None => return Err(self.input.expected("`,`, `|` or `)`")),
                }
            }
        }
    }

    fn attribute_list(&mut self) -> Result<(), String> {
        let element = self.input.name()?;
        while !self.input.eat(">")? {
            let name = self.input.name()?;
            let (kind, mut values) = (self.input.eat_any(&ATTRIBUTE_TYPES)?, None);
            if kind.is_none() {
                self.input.eat("NOTATION")?;
                if !self.input.eat("(")? {
                    return Err(self.input.expected("an attribute type such as `CDATA`"));
                }
                values = Some(self.group()?.into_iter().filter_map(|item| item.name).collect());
            }
            let keyword = self.input.eat_any(&["#REQUIRED", "#IMPLIED", "#FIXED"])?;
            let fixed = keyword == Some("#FIXED");
            let default = if fixed || keyword.is_none() { Some(self.default()?) } else { None };
            let declared = self.dtd.attributes.entry(element.clone()).or_default();
            if declared.iter().all(|earlier| earlier.name != name) {
                let (kind, is_required) = (kind.unwrap_or("NMTOKEN"), keyword == Some("#REQUIRED"));
                declared.push(Attribute { name, default, kind, values, fixed, is_required });
            }
        }
        Ok(())
    }

    fn default(&mut self) -> Result<String, String> {
        let raw = self.input.literal()?;
        self.dtd.partial = self.input.partial;
        self.dtd.attribute_value(&raw, &mut self.input.expanded, 0).map_err(|cause| self.input.fault(cause))
    }

    fn entity(&mut self) -> Result<(), String> {
        let is_parameter = self.input.eat("%")?;
        let name = self.input.name()?;
        let entity = match self.external_id()? {
            Some(external) => external,
            None => {
                let literal = self.input.literal()?;
                Entity::Internal(self.input.replacement(&literal, 0)?.into())
            }
        };
        if self.input.eat("NDATA")? {
            self.input.name()?;
        }
        if is_parameter {
            self.input.declare(name, entity);
        } else {
            self.dtd.entities.entry(name).or_insert(entity);
        }
        self.input.expect(">")
    }

    fn external_id(&mut self) -> Result<Option<Entity>, String> {
        let Some(keyword) = self.input.eat_any(&["SYSTEM", "PUBLIC"])? else { return Ok(None) };
        let (mut public, mut reference) = (None, self.input.literal()?);
        self.input.skip_blanks()?;
        // A notation may have only the public name.
        if keyword == "PUBLIC" && self.input.rest().starts_with(['"', '\'']) {
            public = Some(std::mem::replace(&mut reference, self.input.literal()?));
        }
        self.input.external(public, reference).map(Some)
    }
}
