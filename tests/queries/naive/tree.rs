//! Seeded random documents whose names all nest in each other, as a plain tree and as XML.

use fastrand::Rng;
use twig_runtime::NodeKind;

pub const NAMESPACE: &str = "urn:n";
const VALUES: [&str; 8] = ["1", "2", "3", " 2 ", "x", "xy", "a&b", "10"];

pub struct Item {
    pub kind: NodeKind,
    pub namespace: &'static str,
    pub local: &'static str,
    pub value: &'static str,
    pub parent: Option<usize>,
    /// Attributes, then the other nodes.
    pub below: Vec<usize>,
    /// Where it starts in the XML, which is one line. The document node has 0.
    pub column: u64,
}

/// Items in document order, from the document node.
pub struct Tree {
    pub items: Vec<Item>,
    pub xml: String,
}

impl Tree {
    pub fn random(seed: u64) -> Tree {
        let mut rng = Rng::with_seed(seed);
        let document = Item {
            kind: NodeKind::Document,
            namespace: "",
            local: "",
            value: "",
            parent: None,
            below: vec![],
            column: 0,
        };
        let mut tree = Tree { items: vec![document], xml: String::new() };
        let depth = rng.usize(2..9);
        tree.element(&mut rng, 0, depth);
        tree
    }

    pub fn text(&self, item: usize) -> String {
        let inside = self.items[item]
            .below
            .iter()
            .filter(|&&below| matches!(self.items[below].kind, NodeKind::Element | NodeKind::Text));
        inside.fold(self.items[item].value.to_owned(), |text, &below| text + &self.text(below))
    }

    fn add(&mut self, parent: usize, kind: NodeKind, name: &'static str, value: &'static str) -> usize {
        let (namespace, local) = name.strip_prefix("n:").map_or(("", name), |local| (NAMESPACE, local));
        let (index, column) = (self.items.len(), self.xml.len() as u64 + 1);
        self.items.push(Item { kind, namespace, local, value, parent: Some(parent), below: vec![], column });
        self.items[parent].below.push(index);
        index
    }

    fn element(&mut self, rng: &mut Rng, parent: usize, depth: usize) {
        let name = rng.choice(["a", "a", "a", "b", "b", "b", "c", "c", "d", "n:a"]).unwrap();
        let element = self.add(parent, NodeKind::Element, name, "");
        self.xml += &format!("<{name}");
        if parent == 0 {
            self.xml += &format!(" xmlns:n='{NAMESPACE}'");
        }
        for attribute in ["k", "m", "n:k"] {
            if rng.u8(..4) == 0 {
                let value = rng.choice(VALUES).unwrap();
                self.xml += " ";
                self.add(element, NodeKind::Attribute, attribute, value);
                self.xml += &format!("{attribute}='{}'", value.replace('&', "&amp;"));
            }
        }
        self.xml += ">";
        for _ in 0..if self.items.len() > 300 { 1 } else { rng.usize(usize::from(parent == 0) * 2..5) } {
            if depth > 0 && rng.u8(..4) > 0 {
                self.element(rng, element, depth - 1);
            } else {
                let value = rng.choice(VALUES).unwrap();
                self.add(element, NodeKind::Text, "", value);
                let written =
                    if rng.bool() { value.replace('&', "&#38;") } else { format!("<![CDATA[{value}]]>") };
                self.xml += &written;
                // This parts the text node from the next.
                if self.items.len().is_multiple_of(3) {
                    self.add(element, NodeKind::ProcessingInstruction, "p", "2");
                    self.xml += "<?p 2?>";
                } else {
                    self.add(element, NodeKind::Comment, "", "<a>");
                    self.xml += "<!--<a>-->";
                }
            }
        }
        self.xml += &format!("</{name}>");
    }
}
