//! The query plan (Section 2.5), as plain data.

mod cons;
mod core;
mod holistic;
mod optimal;
mod pass;
mod print;
mod program;
mod text_parents;
pub mod twigs;
mod unit;

use std::collections::BTreeMap;

use twig_parser::term::{Program, Term};
use twig_parser::tpq::{self, Edge, NameTest, Tpq};
use twig_parser::{Error, Span};

pub use optimal::Proof;
pub use pass::{ChildStep, Pass};
pub use text_parents::TextParent;
pub use unit::{Expression, Role, Unit};

/// The deepest plan that stays within rustc's default recursion limit.
const MAX_DEPTH: usize = 100;
/// Depth is counted in halves of an operator.
const ROOM: usize = 2 * MAX_DEPTH;
/// rustc's time to check a restarted plan multiplies with each one around it.
const MAX_RESTARTS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    Binary,
    Holistic,
    Combined,
    Auto,
}

impl Strategy {
    pub const NAMES: [(&str, Strategy); 4] = [
        ("binary", Strategy::Binary),
        ("holistic", Strategy::Holistic),
        ("combined", Strategy::Combined),
        ("auto", Strategy::Auto),
    ];
}

#[derive(Clone, Debug)]
pub struct Operator {
    pub kind: Kind,
    pub inputs: Vec<OperatorInput>,
    /// The query node or predicate that it serves.
    pub span: Span,
    /// The output whose nodes this list, or the sequence that this join adds, holds.
    pub column: Option<usize>,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// `parent` is the name that a PC edge asks of the parent; the index may use it to give fewer nodes.
    IndexScan {
        test: NameTest,
        parent: Option<NameTest>,
        /// Whether a test reads its nodes' text.
        read: bool,
    },
    /// A descendant-filtering semi-join with the one node that a path starts from.
    FromOrigin(Edge, Start),
    /// Inputs `T_a`, `T_d`, as for all joins.
    SemiJoinDesc(Edge),
    SemiJoinAnc(Edge),
    /// The generalized filter (Appendix D.2): `T_a`, then an input for each path.
    Filter(Box<Test>),
    /// A filter that counts among siblings, or else in the whole list up to `limit`.
    Positions {
        test: Box<Test>,
        siblings: bool,
        limit: Option<u32>,
    },
    Union,
    /// Runs its second input from each node of its first.
    Apply,
    /// StackTreeAncSrt if its `T_d` is a StackTreeDesc.
    StackTreeAnc,
    /// Appendix D.1.
    StackTreeAncOuter,
    /// The outer joins of one node with the aggregations that have these numbers, as one pass.
    Pass(Pass, Vec<usize>),
    /// `alpha` is the secondary test that its rows will meet.
    StackTreeDesc {
        beta: Edge,
        alpha: Edge,
    },
    /// A holistic join. Each query node, in pre-order, reads the input with its index.
    TwigJoin(Vec<TwigNode>),
    /// Runs one of its inputs, the holistic, binary and combined plans (Section 8.5.2).
    Choice,
}

#[derive(Clone, Debug)]
pub struct TwigNode {
    pub parent: Option<usize>,
    pub axis: Edge,
    pub role: TwigRole,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TwigRole {
    /// A non-output node that leads to no output node.
    Constraint,
    Core,
    Output,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    Document,
    /// The node that the query runs on or, in a restarted plan, the node that it restarts at.
    Context,
}

#[derive(Clone, Debug)]
pub struct OperatorInput {
    pub link: Link,
    pub plan: Operator,
}

/// How an operator reads an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// As one stream.
    Stream,
    /// To learn whether each `a` has a partner.
    Branch(Edge),
    /// For the rows that join each `a`.
    Group(Edge),
    /// From the start, at each `a`.
    Restart,
}

/// The formula of a filter, over the operator's inputs.
#[derive(Clone, Debug)]
pub struct Test {
    pub written: Term,
    /// With its comparisons as loops.
    pub planned: Term,
}

/// A whole query with its plan.
#[derive(Clone, Debug)]
pub struct Compiled {
    pub program: Program,
    /// By the number of their first operator.
    pub twigs: BTreeMap<usize, Planned>,
}

impl Compiled {
    /// For a program whose twigs are [taken out](twigs::take_out). `strategy` is for each twig that it can run.
    pub fn new(mut program: Program, strategy: Strategy, can_nest: optimal::CanNest<'_>) -> Self {
        let twigs = match program.twig() {
            Some(tpq) => BTreeMap::from([(0, Planned::new(tpq.clone(), strategy, can_nest))]),
            None => program::plan(&mut program, strategy),
        };
        Compiled { program, twigs }
    }

    /// The twig, if it is all of the query.
    pub fn twig(&self) -> Option<&Planned> {
        self.program.twig().map(|_| &self.twigs[&0])
    }

    pub fn proof(&self, query: &str) -> Proof {
        self.twig().map(|twig| twig.proof.clone()).unwrap_or_else(|| {
            let whole = Span { start: 0, end: query.len() };
            let reason =
                Error::new(whole, "Theorems 1 and 2 do not cover a query that is more than one twig");
            Proof::Missing(
                reason.help("keep the twig and do the rest in Rust, or drop `#[require(optimal)]`"),
            )
        })
    }

    /// What `.plan()` gives: one line for each operator, then the verdict on optimality.
    pub fn text(&self, query: &str) -> String {
        let operators = match self.twig() {
            Some(twig) => print::print(&twig.plan, &self.program.parameters),
            None => program::print(self, query),
        };
        match self.proof(query) {
            Proof::Theorem(number) => format!("{operators}optimal by Theorem {number}"),
            Proof::Missing(reason) => format!("{operators}not proved optimal: {}", reason.message),
        }
    }
}

/// A twig with its plan.
#[derive(Clone, Debug)]
pub struct Planned {
    pub tpq: Tpq,
    pub plan: Operator,
    pub proof: Proof,
    /// What it takes `text()` from, if a run may do without the tree that has text nodes.
    pub text_parents: Option<Vec<TextParent>>,
    /// Why it has binary joins in place of the strategy that was asked for.
    pub fallback: Option<Error>,
}

impl Planned {
    fn new(tpq: Tpq, strategy: Strategy, can_nest: optimal::CanNest<'_>) -> Self {
        let core = core::Core { outputs: &tpq.outputs };
        let chosen = match strategy {
            Strategy::Binary => Ok(core.build_plan()),
            Strategy::Holistic | Strategy::Combined => holistic::build_plan(&core, strategy),
            Strategy::Auto => Ok(choice(&core)),
        };
        let (plan, fallback) = chosen.map_or_else(|why| (core.build_plan(), Some(why)), |plan| (plan, None));
        let text_parents = text_parents::text_parents(&tpq, &plan).filter(|_| strategy == Strategy::Binary);
        Planned { proof: optimal::prove(&plan, can_nest), tpq, plan, text_parents, fallback }
    }
}

/// Whether rustc can build the type of its binary plan. A larger twig runs as loops.
fn can_build(tpq: &Tpq) -> bool {
    let plan = core::Core { outputs: &tpq.outputs }.build_plan();
    plan.too_deep(ROOM).is_none() && plan.restarts() <= MAX_RESTARTS
}

/// All three plans, or the binary one where a holistic join cannot run the query.
fn choice(core: &core::Core<'_>) -> Operator {
    let binary = core.build_plan();
    let plans = [Strategy::Holistic, Strategy::Combined].map(|strategy| holistic::build_plan(core, strategy));
    let [Ok(holistic), Ok(combined)] = plans else { return binary };
    let choice =
        Operator::new(Kind::Choice, binary.span, [holistic, binary.clone(), combined].map(Operator::stream));
    if choice.too_deep(ROOM).is_none() { choice } else { binary }
}

impl Operator {
    fn new(kind: Kind, span: Span, inputs: impl IntoIterator<Item = OperatorInput>) -> Self {
        Operator { kind, inputs: inputs.into_iter().collect(), span, column: None }
    }

    fn via(self, link: Link) -> OperatorInput {
        OperatorInput { link, plan: self }
    }

    fn stream(self) -> OperatorInput {
        self.via(Link::Stream)
    }

    /// Whether it gives rows and not a list of nodes.
    pub fn is_table(&self) -> bool {
        matches!(
            self.kind,
            Kind::StackTreeAnc | Kind::StackTreeAncOuter | Kind::StackTreeDesc { .. } | Kind::Pass(..)
        )
    }

    /// The input whose nodes it passes on, or sorts by.
    fn key_input(&self) -> usize {
        usize::from(matches!(self.kind, Kind::SemiJoinDesc(_) | Kind::StackTreeDesc { .. }))
    }

    /// Notes that a test reads the text of the nodes that it gives.
    fn mark_read(&mut self) {
        let key = self.key_input();
        match &mut self.kind {
            Kind::IndexScan { read, .. } => *read = true,
            _ => self.inputs.get_mut(key).into_iter().for_each(|input| input.plan.mark_read()),
        }
    }

    /// Whether a test in it reads text.
    pub fn reads_text(&self) -> bool {
        self.all().iter().any(|scan| matches!(scan.kind, Kind::IndexScan { read: true, .. }))
    }

    /// Whether it scans text nodes.
    pub fn uses_text(&self) -> bool {
        self.all()
            .iter()
            .any(|scan| matches!(&scan.kind, Kind::IndexScan { test, .. } if test.kind == tpq::Kind::Text))
    }

    /// Whether it is a list of text nodes.
    pub fn gives_text(&self) -> bool {
        match &self.kind {
            Kind::IndexScan { test, .. } => test.kind == tpq::Kind::Text,
            _ => !self.is_table() && self.inputs[self.key_input()].plan.gives_text(),
        }
    }

    /// The outputs that its rows have.
    pub fn columns(&self) -> Vec<usize> {
        let own = |operator: &&Operator| {
            let gathered = if let Kind::Pass(_, outputs) = &operator.kind { &outputs[..] } else { &[] };
            [operator.column.as_slice(), gathered].concat()
        };
        self.all().iter().flat_map(own).collect()
    }

    /// It and all below it in pre-order, which is how operators are numbered.
    pub fn all(&self) -> Vec<&Operator> {
        let mut all = vec![self];
        self.inputs.iter().for_each(|input| all.extend(input.plan.all()));
        all
    }

    /// The most plans in it that are restarted within each other.
    fn restarts(&self) -> usize {
        let each =
            self.inputs.iter().map(|input| input.plan.restarts() + usize::from(input.link == Link::Restart));
        each.max().unwrap_or(0)
    }

    /// Where the types nest more than `room` deep. A branch, a group or a formula is a type of its own.
    fn too_deep(&self, room: usize) -> Option<Span> {
        if let Kind::TwigJoin(nodes) = &self.kind {
            // A node lies below its parent and below the pairs that hold its earlier siblings.
            let mut levels = vec![0; nodes.len()];
            return nodes.iter().zip(&self.inputs).enumerate().find_map(|(at, (node, input))| {
                let earlier = nodes[..at].iter().filter(|other| other.parent == node.parent).count();
                levels[at] = node.parent.map_or(0, |parent| levels[parent]) + 2 * (earlier + 2);
                room.checked_sub(levels[at]).map_or(Some(input.plan.span), |room| input.plan.too_deep(room))
            });
        }
        self.inputs.iter().find_map(|input| {
            let levels = match (&self.kind, input.link) {
                // The stack of a debug build, which grows with the square of a row's width, ends first.
                (Kind::StackTreeAnc, Link::Stream) => 3,
                (_, Link::Stream) => 2,
                (Kind::Filter(_) | Kind::Positions { .. }, Link::Branch(_)) => 8,
                // Nested operands such as `count(a[count(b) > 1])` run out of build time first.
                (Kind::Filter(_) | Kind::Positions { .. }, _) => 16,
                _ => 4,
            };
            room.checked_sub(levels).map_or(Some(self.span), |room| input.plan.too_deep(room))
        })
    }
}
