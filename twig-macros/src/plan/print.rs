//! A plan as text, with the paper's operator names, masks and join columns.

use std::fmt::Write;

use twig_parser::term::{Form, Function, LAST, Literal, POSITION, Parameter, Term};
use twig_parser::tpq::{Comparison, Edge};

use super::{ChildStep, Kind, Link, Operator, OperatorInput, Pass, Start, TwigNode, TwigRole};

/// One line for each operator, in pre-order.
pub fn print(plan: &Operator, parameters: &[Parameter]) -> String {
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
    parameters: &'a [Parameter],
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
            Kind::Filter(test) => format!("Filter[{}]", self.term(&test.written)),
            Kind::Positions { test, siblings: true, .. } => {
                format!("AmongSiblings[{}]", self.term(&test.written))
            }
            Kind::Positions { test, .. } => format!("InSequence[{}]", self.term(&test.written)),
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

    /// A test as XPath, without its conversions.
    fn term(&self, term: &Term) -> String {
        let listed = |parts: &[Term], joint: &str| {
            let part = |part: &Term| match part.form {
                Form::And(_) | Form::Or(_) => format!("({})", self.term(part)),
                _ => self.term(part),
            };
            parts.iter().map(part).collect::<Vec<_>>().join(joint)
        };
        let called = |name: &str, arguments: &[Term]| {
            format!("{name}({})", arguments.iter().map(|one| self.term(one)).collect::<Vec<_>>().join(", "))
        };
        if let Some((items, var, value)) = term.mapping() {
            let mut value = value.clone();
            value.replace(var, &|_| items.clone());
            return self.term(&value);
        }
        match &term.form {
            Form::Variable(POSITION) => "position()".to_owned(),
            Form::Variable(LAST) => "last()".to_owned(),
            Form::Input(input) => format!("T{input}"),
            Form::Parameter(index) => format!("${}", self.parameters[*index].name),
            Form::Literal(Literal::Text(text)) => format!("'{}'", text.replace('\'', "''")),
            Form::Literal(Literal::Integer(integer)) => integer.to_string(),
            Form::Literal(Literal::Double(double)) => double.get().to_string(),
            Form::Literal(Literal::Test(test)) => format!("self::{test}"),
            Form::And(parts) if !parts.is_empty() => listed(parts, " and "),
            Form::Or(parts) => listed(parts, " or "),
            Form::Compare(comparison, sides) => listed(&sides[..], &format!(" {} ", symbol(*comparison))),
            Form::Sequence(items) => called("", items),
            Form::Count(items) => format!("count({})", self.term(items)),
            Form::Call(function, arguments) => match function {
                Function::Subtract => listed(arguments, " - "),
                Function::Passes => self.term(&arguments[1]),
                Function::Not
                | Function::Contains
                | Function::StartsWith
                | Function::EndsWith
                | Function::NormalizeSpace
                | Function::StringLength
                | Function::LocalName
                | Function::NamespaceUri => called(&function.name().replace('_', "-"), arguments),
                _ => self.term(&arguments[0]),
            },
            _ => term.parts().first().map_or(".".to_owned(), |part| self.term(part)),
        }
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
