//! Operators to calls of the runtime's constructors, one `let` for each.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use twig_parser::term::{CANDIDATE, Form, Function, LAST, POSITION};
use twig_parser::tpq::{self, Edge, NameTest, Origin};

use super::scans::name_test;
use super::terms::{Emitter, variable};
use super::{holistic, local, pass};
use crate::plan::{Kind, Link, Operator, OperatorInput, Planned, Start, Test, TextParent, TwigRole, Unit};

/// The largest plan that is inlined into the loop over its rows.
const INLINED_OPERATORS: usize = 9;

impl Emitter<'_> {
    /// Statements that make the iterator `_rows` of a twig that runs alone, from `_start`.
    pub fn whole_twig(&mut self, planned @ Planned { plan, tpq, text_parents, .. }: &Planned) -> TokenStream {
        let (pipeline, uses_text) = (self.pipeline(planned, 0, text_parents.is_some()), plan.uses_text());
        let context = text_parents.as_ref().map_or(quote!(Context::new(_start, #uses_text)), |parents| {
            let holds = |scan: &usize| parents.contains(&TextParent::Named(self.scans.0[*scan].0.clone()));
            let (scans, start) = ((0..self.scans.0.len()).filter(holds), parents.contains(&TextParent::Start));
            let from_root = tpq.outputs[0].path.starts_at(Origin::Document);
            quote!(TextParents { scans: &[#(#scans),*], start: #start, from_root: #from_root }.context(_start, &SCANS))
        });
        quote!(let (_context, _origin) = #context; #pipeline)
    }

    /// Statements that make the iterator `_rows` from `_context` and `_origin`. Operators count from `first`.
    pub fn pipeline(
        &mut self,
        Planned { plan, tpq, .. }: &Planned,
        first: usize,
        own_text: bool,
    ) -> TokenStream {
        let (mut builder, mut body) =
            (Builder { terms: self, next: first, lists: BTreeSet::new(), own_text }, TokenStream::new());
        let rows = builder.rows(plan, &mut body);
        let from_root = tpq.outputs[0].path.starts_at(Origin::Document);
        let scope = if from_root { quote!(_document) } else { quote!(_origin) };
        let restarts =
            plan.all().iter().flat_map(|operator| &operator.inputs).any(|input| input.link == Link::Restart);
        let needs_lists = restarts || matches!(plan.kind, Kind::Choice);
        let (lists, names) = (&builder.lists, builder.lists.iter().map(|&at| local("list", at)));
        let sources =
            lists.first().map(|_| quote!(let _sources = _context.sources(&SCANS, _scope, #needs_lists);));
        quote! {
            let _document = _context.label(0);
            let _scope = #scope;
            #sources
            #(let #names = _sources.get(#lists);)*
            #body
            let _rows = #rows;
        }
    }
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

struct Builder<'e, 'a> {
    terms: &'e mut Emitter<'a>,
    /// The next operator's number.
    next: usize,
    /// The scans whose lists it reads. They are looked up once, outside any restarted plan.
    lists: BTreeSet<usize>,
    /// Whether a text node may have the label of its element.
    own_text: bool,
}

impl Builder<'_, '_> {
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
                let (input, test) = (&inputs[0], self.test(test, &inputs, &TokenStream::new()));
                quote!(filter(#input, #probe, #test))
            }
            Kind::Positions { test, siblings, limit } => {
                let (last, limit, [position, size]) =
                    (test.written.uses(LAST), limit.unwrap_or(u32::MAX), [POSITION, LAST].map(variable));
                let (input, test) = (&inputs[0], self.test(test, &inputs, &quote!(, #position, #size)));
                quote!(positions::<#siblings, #last>(_context, #input, _scope, #limit, #probe, #test))
            }
            Kind::Union => quote!(union(#(#inputs,)* #probe)),
            Kind::Apply => quote!(apply(#(#inputs,)* #probe)),

            Kind::StackTreeAnc => quote!(stack_tree_anc(#(#inputs,)* #probe)),
            Kind::StackTreeAncOuter => quote!(stack_tree_anc_outer(#(#inputs,)* #probe)),
            Kind::Pass(steps, outputs) => {
                let fields: Vec<_> = (0..outputs.len()).map(|field| local("field", field)).collect();
                let statements = pass::statements(steps, &Unit::default());
                // `explain` says why they are empty.
                steps
                    .scans(None)
                    .iter()
                    .for_each(|(test, parent)| _ = self.terms.scans.number(test, parent.as_ref()));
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
                let start = closure(quote!(move |_origin: Label| { let _scope = _origin; #body #name }));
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
        if !has_list(test) {
            // `explain` says why it is empty.
            self.terms.scans.number(test, parent.as_ref());
            let test = name_test(test);
            return quote!(wildcard_scan(_context, _scope, #probe, move |node| _context.is(node, #test)));
        }
        let list = self.list(test, parent);
        match read {
            _ if self.own_text && test.kind == tpq::Kind::Text => {
                quote!(text_scan(_context, #list, _scope, #probe))
            }
            true => quote!(reading_scan(_context, #list, _scope, #probe)),
            false => quote!(index_scan(#list, _scope, #probe)),
        }
    }

    fn list(&mut self, test: &NameTest, parent: &Option<NameTest>) -> Ident {
        let at = self.terms.scans.number(test, parent.as_ref());
        self.lists.insert(at);
        local("list", at)
    }

    /// A closure that owns the test's inputs, which follow `T_a` in `inputs`.
    fn test(
        &mut self,
        Test { planned, .. }: &Test,
        inputs: &[Ident],
        positions: &TokenStream,
    ) -> TokenStream {
        let owned = inputs.iter().enumerate().skip(1).map(|(at, input)| {
            let (name, buffer) = (local("input", at), local("buffer", at));
            quote!(let (mut #name, mut #buffer) = (#input, Buffer::new());)
        });
        let mut emitter = Emitter::new(planned, self.terms.twigs, self.terms.scans);
        emitter.is_inlined = true;
        let (test, slots, kept) =
            (emitter.value(planned), emitter.declare(Some(CANDIDATE)), emitter.declare_all());
        let is_structural = |form: &Form| {
            matches!(form, Form::Input(_) | Form::And(_) | Form::Or(_) | Form::Call(Function::Not, _))
        };
        let run = (!planned.terms().iter().all(|term| is_structural(&term.form)))
            .then(|| quote!(let _run = _x::Run::on(_context);));
        let candidate = variable(CANDIDATE);
        closure(
            quote!({ #(#owned)* #kept move |_node: Label #positions| { let #candidate = _node.left; #run #slots #test } }),
        )
    }
}

/// Gives a `move` closure its own copy of the parameters.
fn closure(closure: TokenStream) -> TokenStream {
    quote!({ let _parameters = Clone::clone(&_parameters); #closure })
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
