//! A plan as text, with the paper's operator names, masks and join columns.

use std::fmt::Write;

use twig_parser::tpq::{Comparison, Edge, Formula, Function, Matching, Value};

use super::{ChildStep, Kind, Link, Operand, Operator, OperatorInput, Pass, Start, TwigNode, TwigRole};

/// One line for each operator, in pre-order.
pub fn print(plan: &Operator, parameters: &[&str]) -> String {
    let mut text = String::new();
    Printer { parameters }.lines(plan, Link::Stream, 0, &mut text);
    text
}

pub fn symbol(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Eq => "=",
        Comparison::Ne => "!=",
        Comparison::Lt => "<",
        Comparison::Le => "<=",
        Comparison::Gt => ">",
        Comparison::Ge => ">=",
    }
}

struct Printer<'a> {
    parameters: &'a [&'a str],
}

impl Printer<'_> {
    fn lines(&self, operator: &Operator, link: Link, depth: usize, text: &mut String) {
        let how = match link {
            Link::Branch(axis) | Link::Group(axis) => format!("{}: ", edge(axis)),
            Link::Restart => "at each node: ".to_owned(),
            Link::Stream => String::new(),
        };
        let _ = writeln!(
            text,
            "{:1$}{how}{2}",
            "",
            2 * depth,
            self.head(operator).replace(char::is_control, " ")
        );
        // A join's own line already names its edge.
        let formula = matches!(operator.kind, Kind::Filter(_) | Kind::Positions { .. });
        for OperatorInput { link, plan } in &operator.inputs {
            self.lines(
                plan,
                if formula || *link == Link::Restart { *link } else { Link::Stream },
                depth + 1,
                text,
            );
        }
    }

    fn head(&self, operator: &Operator) -> String {
        match &operator.kind {
            Kind::IndexScan { test, .. } => format!("IndexScan(#{test})"),
            Kind::FromOrigin(axis, Start::Document) => format!("SemiJoinDesc{}(document)", edge(*axis)),
            Kind::FromOrigin(axis, Start::Context) => format!("SemiJoinDesc{}(context)", edge(*axis)),
            Kind::SemiJoinDesc(axis) => format!("SemiJoinDesc{}", edge(*axis)),
            Kind::SemiJoinAnc(axis) => format!("SemiJoinAnc{}", edge(*axis)),
            Kind::Filter(formula) => format!("Filter[{}]", self.formula(formula)),
            Kind::Positions { formula, siblings: true, .. } => {
                format!("AmongSiblings[{}]", self.formula(formula))
            }
            Kind::Positions { formula, .. } => format!("InSequence[{}]", self.formula(formula)),
            Kind::TwigJoin(nodes) => format!("TwigJoin[{}]", twig(nodes, 0)),
            Kind::Choice => "Choice[holistic, binary, combined]".to_owned(),
            Kind::Pass(pass, _) => format!("Pass[{}]", steps(pass)),
            Kind::Union => "Union".to_owned(),
            Kind::Apply => "Apply".to_owned(),
            Kind::StackTreeAnc => partial_join(operator, ""),
            Kind::StackTreeAncOuter => partial_join(operator, "Outer"),
            Kind::StackTreeDesc { beta, .. } => {
                let (mask, column) = if operator.inputs[0].plan.is_table() { ("10", 2) } else { ("1", 1) };
                format!(
                    "StackTreeDesc['{mask}','{}',{column},1,{}]",
                    ones(&operator.inputs[1].plan),
                    edge(*beta)
                )
            }
        }
    }

    fn formula(&self, formula: &Formula<Operand>) -> String {
        let joined = |parts: &[Formula<Operand>], word| {
            let part = |part: &Formula<Operand>| match part {
                Formula::And(_) | Formula::Or(_) => format!("({})", self.formula(part)),
                _ => self.formula(part),
            };
            parts.iter().map(part).collect::<Vec<_>>().join(word)
        };
        match formula {
            Formula::And(parts) if parts.is_empty() => ".".to_owned(),
            Formula::And(parts) => joined(parts, " and "),
            Formula::Or(parts) => joined(parts, " or "),
            Formula::Not(inner) => format!("not({})", self.formula(inner)),
            Formula::Exists(path) => operand(*path),
            Formula::Is(test) => format!("self::{test}"),
            Formula::Compare(operator, a, b) => {
                format!("{} {} {}", self.value(a), symbol(*operator), self.value(b))
            }
            Formula::Match(matching, a, b) => {
                let name = match matching {
                    Matching::Contains => "contains",
                    Matching::StartsWith => "starts-with",
                    Matching::EndsWith => "ends-with",
                };
                format!("{name}({}, {})", self.value(a), self.value(b))
            }
            Formula::Truth(value) | Formula::Selects(value, _) => self.value(value),
        }
    }

    fn value(&self, value: &Value<Operand>) -> String {
        match value {
            Value::Nodes(path) => operand(*path),
            Value::Text(text) => format!("'{}'", text.replace('\'', "''")),
            Value::Number(number) => number.to_string(),
            Value::List(items) => {
                format!("({})", items.iter().map(|item| self.value(item)).collect::<Vec<_>>().join(", "))
            }
            Value::Parameter(index) => format!("${}", self.parameters[*index]),
            Value::Position => "position()".to_owned(),
            Value::Last => "last()".to_owned(),
            Value::Minus(a, b) => format!("{} - {}", self.value(a), self.value(b)),
            Value::Boolean(formula) => format!("({})", self.formula(formula)),
            Value::Call(function, argument) => {
                let name = match function {
                    Function::String => "string",
                    Function::NormalizeSpace => "normalize-space",
                    Function::StringLength => "string-length",
                    Function::Number => "number",
                    Function::Count => "count",
                    Function::LocalName => "local-name",
                    Function::NamespaceUri => "namespace-uri",
                };
                format!("{name}({})", self.value(argument))
            }
        }
    }
}

fn operand(operand: Operand) -> String {
    match operand {
        Operand::Candidate => ".".to_owned(),
        Operand::Branch(input) | Operand::Group(input) => format!("T{input}"),
    }
}

fn edge(axis: Edge) -> &'static str {
    match axis {
        Edge::Child => "PC",
        Edge::Descendant => "AD",
        Edge::DescendantOrSelf => "ADOrSelf",
        Edge::Same => "Self",
    }
}

/// A twig over its inputs' numbers, with output nodes in parentheses.
fn twig(nodes: &[TwigNode], at: usize) -> String {
    let mut text = if nodes[at].role == TwigRole::Output { format!("(T{at})") } else { format!("T{at}") };
    for child in (at..nodes.len()).filter(|&child| nodes[child].parent == Some(at)) {
        let _ = write!(
            text,
            "[{}{}]",
            if nodes[child].axis == Edge::Child { "/" } else { "//" },
            twig(nodes, child)
        );
    }
    text
}

/// `a, b/(c, @d)`
fn steps(pass: &Pass) -> String {
    let step = |ChildStep { test, below, .. }: &ChildStep| match below.steps.len() {
        0 => format!("#{test}"),
        1 => format!("#{test}/{}", steps(below)),
        _ => format!("#{test}/({})", steps(below)),
    };
    pass.steps.iter().map(step).collect::<Vec<_>>().join(", ")
}

fn partial_join(operator: &Operator, outer: &str) -> String {
    let (left, OperatorInput { link, plan: right }) = (ones(&operator.inputs[0].plan), &operator.inputs[1]);
    match (link, &right.kind) {
        (Link::Group(alpha), Kind::StackTreeDesc { .. }) => {
            format!("StackTreeAncSrt{outer}['{left}','0{}',1,2,{},1]", ones(right), edge(*alpha))
        }
        (Link::Group(alpha), _) => {
            format!("StackTreeAnc{outer}['{left}','{}',1,1,{}]", ones(right), edge(*alpha))
        }

        _ => format!("NestedJoin{outer}"),
    }
}

/// A `1` for each output column.
fn ones(plan: &Operator) -> String {
    "1".repeat(plan.columns().len().max(1))
}
