//! Operators to calls of the runtime's constructors, one `let` for each.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use twig_parser::tpq::{self, Edge, Formula, NameTest, Tpq, Value};

use super::{formula, holistic, local, pass};
use crate::plan::{Kind, Link, Operand, Operator, OperatorInput, Planned, Start, TextParent, TwigRole};

/// The largest plan that is inlined into the loop over its rows.
const INLINED_OPERATORS: usize = 9;

pub struct Pipeline {
    /// The statements that build it.
    pub setup: TokenStream,
    /// The iterator over its rows.
    pub table: TokenStream,
    /// The tests of its scans, and those of its passes.
    pub scans: Vec<TokenStream>,
    pub passed: Vec<TokenStream>,
}

impl Pipeline {
    /// For a whole query.
    pub fn of_twig(Planned { plan, tpq, text_parents, .. }: &Planned) -> Self {
        Self::new(plan, tpq, 0, plan.uses_text(), text_parents.as_deref())
    }

    /// For a part of a program, with operators numbered from `first`. All parts run on one tree.
    pub fn of_part(Planned { plan, tpq, .. }: &Planned, first: usize, uses_text: bool) -> Self {
        Self::new(plan, tpq, first, uses_text || plan.uses_text(), None)
    }

    fn new(
        plan: &Operator,
        tpq: &Tpq,
        first: usize,
        uses_text: bool,
        text_parents: Option<&[TextParent]>,
    ) -> Self {
        let (parameters, own_text) = (!tpq.parameters.is_empty(), text_parents.is_some());
        let mut emitter = Emitter { next: first, scans: Vec::new(), parameters, own_text };
        let mut body = TokenStream::new();
        let table = emitter.rows(plan, &mut body);

        let from_root = tpq.outputs.iter().any(|output| starts_at_root(&output.path));
        let scope = if from_root { quote!(_document) } else { quote!(_origin) };
        let lists =
            emitter.scans.iter().enumerate().filter(|(_, (test, _))| has_list(test)).map(|(at, _)| {
                let list = local("list", at);
                quote!(let #list = _sources.get(#at);)
            });
        let needs_lists = matches!(plan.kind, Kind::Choice)
            || plan
                .all()
                .iter()
                .flat_map(|operator| &operator.inputs)
                .any(|input| input.link == Link::Restart);
        let sources = emitter
            .scans
            .iter()
            .any(|(test, _)| has_list(test))
            .then(|| quote!(let _sources = _context.sources(&SCANS, _scope, #needs_lists);));
        let context = text_parents.map_or(quote!(Context::new(_start, #uses_text)), |text_parents| {
            let holds = |scan: &usize| text_parents.contains(&TextParent::Named(emitter.scans[*scan].0.clone()));
            let (scans, start) = ((0..emitter.scans.len()).filter(holds), text_parents.contains(&TextParent::Start));
            quote!(TextParents { scans: &[#(#scans),*], start: #start, from_root: #from_root }.context(_start, &SCANS))
        });
        let setup = quote! {
            let (_context, _origin) = #context;
            let _document = _context.label(0);
            let _scope = #scope;
            #sources
            #(#lists)*
            #body
        };
        let scan = |(test, parent): &(NameTest, Option<NameTest>)| {
            let (test, parent) = (name_test(test), optional(parent.as_ref().map(name_test)));
            quote!((#test, #parent))
        };
        let passed = plan.all().into_iter().flat_map(|operator| match &operator.kind {
            Kind::Pass(steps, _) => steps.scans(None).iter().map(scan).collect(),
            _ => Vec::new(),
        });
        Pipeline { setup, table, scans: emitter.scans.iter().map(scan).collect(), passed: passed.collect() }
    }
}

/// Whether the path, or a branch of a union at its start, starts at the root.
fn starts_at_root(path: &tpq::Path) -> bool {
    path.origin == tpq::Origin::Document
        || matches!(path.nodes.first(), Some(tpq::QueryNode { source: tpq::Source::Paths(branches), .. })
            if branches.iter().any(starts_at_root))
}

/// The pattern that binds the columns of a row.
pub fn pattern(plan: &Operator) -> TokenStream {
    let input = |index: usize| pattern(&plan.inputs[index].plan);
    match (&plan.kind, plan.column.map(|output| local("column", output))) {
        (Kind::StackTreeAnc | Kind::StackTreeAncOuter, _) => {
            let (left, right) = (input(0), input(1));
            quote!((#left, #right))
        }
        (Kind::Pass(_, outputs), _) => {
            let (left, columns) = (input(0), outputs.iter().map(|&output| local("column", output)));
            quote!((#left, Sequences([#(#columns),*])))
        }
        (Kind::StackTreeDesc { .. }, _) => input(1),
        (Kind::TwigJoin(nodes), _) => holistic::pattern(plan, nodes, 0),
        (Kind::Choice, _) => holistic::columns(plan),
        (_, Some(column)) => quote!(#column),
        (_, None) => quote!(_),
    }
}

struct Emitter {
    /// The next operator's number.
    next: usize,
    /// Each distinct scan. Their lists are looked up once, outside any restarted plan.
    scans: Vec<(NameTest, Option<NameTest>)>,
    parameters: bool,
    /// Whether a text node may have the label of its element.
    own_text: bool,
}

impl Emitter {
    /// An expression for the iterator over the rows of a whole plan.
    fn rows(&mut self, plan: &Operator, out: &mut TokenStream) -> TokenStream {
        let rows = match &plan.kind {
            Kind::TwigJoin(nodes) => {
                let number = self.number();
                let stream = |input: &OperatorInput| {
                    let number = self.next;
                    (self.operator(&input.plan, out), number)
                };
                let twig = holistic::twig(nodes, &plan.inputs.iter().map(stream).collect::<Vec<_>>(), 0);
                quote!(twig_join(#twig, _probe.at(#number)))
            }
            Kind::Choice => return self.choice(plan),
            _ => {
                let table = self.table(plan, out);
                quote!(rows(#table))
            }
        };
        if plan.all().len() > INLINED_OPERATORS { quote!(out_of_line(#rows)) } else { rows }
    }

    fn choice(&mut self, plan: &Operator) -> TokenStream {
        let (number, columns) = (self.number(), holistic::columns(plan));
        let strategies = [quote!(Holistic), quote!(Binary), quote!(Combined)];
        let arm = |(OperatorInput { plan, .. }, strategy): (&OperatorInput, TokenStream)| {
            let mut body = TokenStream::new();
            let (rows, pattern) = (self.rows(plan, &mut body), pattern(plan));
            quote!(Strategy::#strategy => {
                #body
                Choice::#strategy(::core::iter::Iterator::map(#rows, move |#pattern| { _probe.at(#number).row(); #columns }))
            })
        };
        let arms: Vec<_> = plan.inputs.iter().zip(strategies).map(arm).collect();

        let whole = &plan.inputs[0].plan;
        let nodes = if let Kind::TwigJoin(nodes) = &whole.kind { &nodes[..] } else { &[] };
        let mut lists = |roles: &[TwigRole]| {
            let streams = nodes.iter().zip(&whole.inputs).filter(|(node, _)| roles.contains(&node.role));
            let lists = streams.flat_map(|(_, input)| input.plan.all()).filter_map(|scan| match &scan.kind {
                Kind::IndexScan { test, parent, .. } if has_list(test) => Some(self.list(test, parent)),
                _ => None,
            });
            quote!(&[#(#lists.list()),*])
        };
        let roles = [TwigRole::Output, TwigRole::Core, TwigRole::Constraint];
        let (outputs, core, all) = (lists(&roles[..1]), lists(&roles[..2]), lists(&roles));
        quote!(match _probe.estimate(Estimate::new(#outputs, #core, #all)).choose() { #(#arms)* })
    }

    fn number(&mut self) -> usize {
        self.next += 1;
        self.next - 1
    }

    fn table(&mut self, plan: &Operator, out: &mut TokenStream) -> Ident {
        let name = self.operator(plan, out);
        if self.own_text && plan.gives_text() {
            out.extend(quote!(let #name = text_column(_context, #name);));
        } else if !plan.is_table() {
            out.extend(quote!(let #name = column(#name);));
        }
        name
    }

    /// Adds the statements that build `plan` to `out`, and gives its variable.
    fn operator(&mut self, plan: &Operator, out: &mut TokenStream) -> Ident {
        let number = self.number();
        let (name, probe) = (local("operator", number), quote!(_probe.at(#number)));
        let mut inputs: Vec<Ident> = Vec::new();
        for input in &plan.inputs {
            let built = self.input(plan, input, inputs.first(), &probe, out);
            inputs.push(built);
        }
        let value = match &plan.kind {
            Kind::IndexScan { test, parent, read } => self.scan(test, parent, *read, &probe),
            Kind::FromOrigin(axis, start) => {
                let origin = if *start == Start::Document { quote!(_document) } else { quote!(_origin) };
                let edge = self.edge_to(*axis, &plan.inputs[0].plan);
                quote!(from_origin::<#edge>(_context, #origin, #(#inputs,)* #probe))
            }
            Kind::SemiJoinDesc(axis) => {
                let join = if is_deep(*axis) { quote!(semi_join_desc_ad) } else { quote!(semi_join_desc_pc) };
                let edge = self.edge_to(*axis, &plan.inputs[1].plan);
                quote!(#join::<#edge>(#(#inputs,)* #probe))
            }
            Kind::SemiJoinAnc(_) => {
                let moves = !plan.inputs[1].plan.reads_text();
                quote!(semi_join_anc::<#moves>(#(#inputs,)* #probe))
            }
            Kind::Filter(test) => {
                let (input, test) = (&inputs[0], self.formula(test, &inputs, &quote!(_node)));
                quote!(filter(#input, #probe, #test))
            }
            Kind::Positions { formula, siblings, limit } => {
                let (last, limit) =
                    (formula.any_value(&|value| matches!(value, Value::Last)), limit.unwrap_or(u32::MAX));
                let (input, test) =
                    (&inputs[0], self.formula(formula, &inputs, &quote!(_node, _position, _last)));
                quote!(positions::<#siblings, #last>(_context, #input, _scope, #limit, #probe, #test))
            }
            Kind::Union => quote!(union(#(#inputs,)* #probe)),
            Kind::Apply => quote!(apply(#(#inputs,)* #probe)),

            Kind::StackTreeAnc => quote!(stack_tree_anc(#(#inputs,)* #probe)),
            Kind::StackTreeAncOuter => quote!(stack_tree_anc_outer(#(#inputs,)* #probe)),
            Kind::Pass(steps, outputs) => {
                let fields: Vec<_> = (0..outputs.len()).map(|field| local("field", field)).collect();
                let statements = pass::statements(&TokenStream::new(), steps, &[]);
                quote!(pass(#(#inputs,)* #probe, move |_node0| {
                    #(let mut #fields = IdsBuilder::default();)*
                    #statements
                    [#(#fields.finish()),*]
                }))
            }
            Kind::StackTreeDesc { beta, alpha } => {
                let (beta, alpha) = (self.edge_to(*beta, &plan.inputs[1].plan), edge(*alpha));
                quote!(stack_tree_desc::<#beta, #alpha, _>(#(#inputs,)* #probe))
            }
            Kind::TwigJoin(_) | Kind::Choice => {
                quote!(::core::compile_error!("this operator can only be at the top of a plan"))
            }
        };
        out.extend(quote!(let #name = #value;));
        name
    }

    /// Builds one input of `owner`, whose `T_a` is `first`.
    fn input(
        &mut self,
        owner: &Operator,
        input: &OperatorInput,
        first: Option<&Ident>,
        probe: &TokenStream,
        out: &mut TokenStream,
    ) -> Ident {
        let OperatorInput { link, plan } = input;
        let (name, value) = match *link {
            Link::Stream if owner.is_table() => return self.table(plan, out),
            Link::Stream => return self.operator(plan, out),
            Link::Branch(axis) => {
                let (name, edge) = (self.operator(plan, out), self.edge_to(axis, plan));
                let value = match is_deep(axis) {
                    true => quote!(branch_ad::<#edge>(#name)),
                    false => quote!(branch_pc::<#edge>(#name, #first.nests(), #probe)),
                };
                (name, value)
            }
            Link::Group(axis) => {
                let (name, edge) = (self.table(plan, out), self.edge_to(axis, plan));
                let value = quote!(group::<#edge, _>(#name, #first.nests(), _scope, #probe));
                (name, value)
            }
            Link::Restart => {
                let (mut body, is_apply) = (TokenStream::new(), matches!(owner.kind, Kind::Apply));
                let name =
                    if is_apply { self.operator(plan, &mut body) } else { self.table(plan, &mut body) };
                let start = self.closure(quote!(move |_origin: Label| { let _scope = _origin; #body #name }));
                (name, if is_apply { start } else { quote!(restart(#probe, #start)) })
            }
        };
        out.extend(quote!(let #name = #value;));
        name
    }

    fn edge_to(&self, axis: Edge, lower: &Operator) -> TokenStream {
        if self.own_text && lower.gives_text() { quote!(ToText) } else { edge(axis) }
    }

    fn scan(
        &mut self,
        test: &NameTest,
        parent: &Option<NameTest>,
        read: bool,
        probe: &TokenStream,
    ) -> TokenStream {
        let (list, kept) = (self.list(test, parent), name_test(test));
        match has_list(test) {
            true if self.own_text && test.kind == tpq::Kind::Text => {
                quote!(text_scan(_context, #list, _scope, #probe))
            }
            true if read => quote!(reading_scan(_context, #list, _scope, #probe)),
            true => quote!(index_scan(#list, _scope, #probe)),
            false => quote!(wildcard_scan(_context, _scope, #probe, move |node| _context.is(node, #kept))),
        }
    }

    fn list(&mut self, test: &NameTest, parent: &Option<NameTest>) -> Ident {
        let scan = (test.clone(), parent.clone());
        let at = self.scans.iter().position(|known| *known == scan).unwrap_or_else(|| {
            self.scans.push(scan);
            self.scans.len() - 1
        });
        local("list", at)
    }

    /// A closure that owns the formula's inputs, which follow `T_a` in `inputs`.
    fn formula(&self, test: &Formula<Operand>, inputs: &[Ident], arguments: &TokenStream) -> TokenStream {
        let owned = inputs.iter().enumerate().skip(1).map(|(at, input)| {
            let (name, buffer) = (local("input", at), local("buffer", at));
            quote!(let (mut #name, mut #buffer) = (#input, Buffer::new());)
        });
        let test = formula::test(test);
        self.closure(quote!({ #(#owned)* move |#arguments| #test }))
    }

    /// Gives a `move` closure its own copy of the parameters.
    fn closure(&self, closure: TokenStream) -> TokenStream {
        match self.parameters {
            true => quote!({ let _parameters = ::core::clone::Clone::clone(&_parameters); #closure }),
            false => closure,
        }
    }
}

fn has_list(test: &NameTest) -> bool {
    test.local.is_some() || test.kind == tpq::Kind::Text
}

fn is_deep(axis: Edge) -> bool {
    matches!(axis, Edge::Descendant | Edge::DescendantOrSelf)
}

pub fn edge(axis: Edge) -> TokenStream {
    match axis {
        Edge::Child => quote!(PC),
        Edge::Descendant => quote!(AD),
        Edge::DescendantOrSelf => quote!(ADS),
        Edge::Same => quote!(Same),
    }
}

pub fn name_test(NameTest { kind, namespace, local }: &NameTest) -> TokenStream {
    let kind = optional(match kind {
        tpq::Kind::Element => Some(quote!(NodeKind::Element)),
        tpq::Kind::Attribute => Some(quote!(NodeKind::Attribute)),
        tpq::Kind::Text => Some(quote!(NodeKind::Text)),
        tpq::Kind::Comment => Some(quote!(NodeKind::Comment)),
        tpq::Kind::Instruction => Some(quote!(NodeKind::ProcessingInstruction)),
        // Leaves are harmless as containers: the steps after one find nothing in them.
        tpq::Kind::Container | tpq::Kind::Any => None,
    });
    let namespace = optional(namespace.as_ref().map(tpq::Uris::all).map(|uris| quote!(&[#(#uris),*])));
    let local = optional(local.as_ref().map(|local| quote!(#local)));
    quote!(NameTest { kind: #kind, namespace: #namespace, local: #local })
}

fn optional(value: Option<TokenStream>) -> TokenStream {
    value.map_or(quote!(::core::option::Option::None), |value| quote!(::core::option::Option::Some(#value)))
}
