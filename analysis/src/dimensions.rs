//! Definition 3.20, bounded from above: the dimensions in which a variable can vary.
//!
//! Each operator maps the dimensions of its operands to those of its result, and a union of
//! dimensions to the union of their images. So a function is summed up, for all its calls at once,
//! by where it sends each dimension of each parameter.

use agoracle_syntax::Symbol;
use agoracle_syntax::indexical::{Definition, Expr, ExprKind, Grammar, Op, Program};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// Time dimensions from this one on are not told apart: `Time(LAST_TIME)` stands for them all.
pub const LAST_TIME: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dimension {
    Tree,
    Time(u8),
    Identifier,
}

use Dimension::{Identifier, Time, Tree};

pub type Dimensions = BTreeSet<Dimension>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dimensionality {
    /// Of the defining expression.
    pub result: Dimensions,
    pub variables: Vec<(Symbol, Dimensions)>,
}

pub fn of_program(program: &Program) -> Dimensionality {
    let (subject, definitions) = program.outermost();
    let variables = definitions.iter().filter(|one| !one.is_function());
    Analysis::settle(|analysis| {
        analysis.enter(definitions);
        let mut of = |expr| certain(analysis.flow(expr));
        let variables = variables.clone().map(|one| (one.name.clone(), of(&one.body))).collect();
        Dimensionality { variables, result: of(subject) }
    })
}

/// For all parse trees. As in the definition, being eod at some nodes is not varying.
pub fn of_grammar(grammar: &Grammar) -> Dimensionality {
    let ast = &grammar.ast;
    let definitions = ast.locals().map(|local| &local.definition).chain(&ast.globals);
    let bodies = definitions.map(|one| (&one.name, &one.body)).into_group_map();
    Analysis::settle(|analysis| {
        // Whoever reads an attribute can tell where it is eod.
        let read = |name: &Symbol| {
            let known = analysis.attributes.get(name).into_iter().flatten().copied();
            (name.clone(), known.chain([Tree]).map(|dimension| (None, dimension)).collect())
        };
        analysis.variables = grammar.attributes.iter().map(read).collect();
        analysis.enter(ast.globals.iter().filter(|global| global.is_function()));
        let variable = |name: &Symbol| {
            let bodies = bodies.get(name).map_or(&[][..], Vec::as_slice);
            let flows = bodies.iter().flat_map(|body| analysis.flow(body));
            let mut dimensions = certain(flows.collect());
            let of_tokens = grammar.tokens.iter().any(|one| one.attributes().contains(&&**name));
            dimensions.extend((of_tokens || !bodies.iter().all_equal()).then_some(Tree));
            let before = analysis.attributes.insert(name.clone(), dimensions.clone());
            analysis.has_grown |= before.as_ref() != Some(&dimensions);
            (name.clone(), dimensions)
        };
        let variables = grammar.attributes.iter().map(variable).collect();
        Dimensionality { variables, result: certain(analysis.flow(&ast.result)) }
    })
}

/// A definition, by its address.
type Id = usize;

fn id(definition: &Definition) -> Id {
    std::ptr::from_ref(definition).addr()
}

/// That a function's parameter, by its position, varies in a dimension.
type Premise = (Id, usize, Dimension);

/// The dimensions in which an expression can vary, each outright or on a premise.
type Flow = BTreeSet<(Option<Premise>, Dimension)>;

fn certain(flow: Flow) -> Dimensions {
    flow.into_iter().map(|(_, dimension)| dimension).collect()
}

#[derive(Default)]
struct Analysis {
    attributes: BTreeMap<Symbol, Dimensions>,
    bodies: BTreeMap<Id, Flow>,
    has_grown: bool,
    /// Those in scope, the innermost last.
    variables: Vec<(Symbol, Flow)>,
    functions: Vec<(Symbol, Id)>,
}

impl Analysis {
    fn settle(round: impl Fn(&mut Analysis) -> Dimensionality) -> Dimensionality {
        let mut analysis = Analysis::default();
        loop {
            let result = round(&mut analysis);
            if !analysis.has_grown {
                return result;
            }
            let Analysis { attributes, bodies, .. } = analysis;
            analysis = Analysis { attributes, bodies, ..Analysis::default() };
        }
    }

    fn enter<'d>(&mut self, definitions: impl IntoIterator<Item = &'d Definition> + Clone) {
        for one in definitions.clone() {
            if one.is_function() {
                self.functions.push((one.name.clone(), id(one)));
            } else {
                let known = self.bodies.get(&id(one)).cloned().unwrap_or_default();
                self.variables.push((one.name.clone(), known));
            }
        }
        for one in definitions {
            let outer = self.variables.len();
            for (k, param) in one.params.iter().enumerate() {
                let all = (0..=LAST_TIME).map(Time).chain([Tree, Identifier]);
                let flow = all.map(|dimension| (Some((id(one), k, dimension)), dimension));
                self.variables.push((param.clone(), flow.collect()));
            }
            let flow = self.flow(&one.body);
            self.variables.truncate(outer);
            let before = self.bodies.insert(id(one), flow.clone()).unwrap_or_default();
            self.has_grown |= before != flow;
        }
    }

    fn flow(&mut self, expr: &Expr) -> Flow {
        stacker::maybe_grow(128 << 10, 2 << 20, || match &expr.kind {
            ExprKind::Variable(name) => innermost(&self.variables, name).clone(),
            ExprKind::Call(name, args) => self.call(*innermost(&self.functions, name), args),
            ExprKind::Apply(op, operands) => {
                let mut flow: Flow = own(*op).iter().map(|&dimension| (None, dimension)).collect();
                for (k, operand) in operands.iter().enumerate() {
                    for (premise, dimension) in self.flow(operand) {
                        flow.extend(image(*op, k, dimension).into_iter().map(|to| (premise, to)));
                    }
                }
                flow
            }
            ExprKind::Where(subject, definitions) => {
                let outer = (self.variables.len(), self.functions.len());
                self.enter(definitions);
                let flow = self.flow(subject);
                self.variables.truncate(outer.0);
                self.functions.truncate(outer.1);
                flow
            }
            _ => expr.parts().into_iter().flat_map(|part| self.flow(part)).collect(),
        })
    }

    fn call(&mut self, function: Id, args: &[Expr]) -> Flow {
        let args = args.iter().map(|arg| self.flow(arg)).collect_vec();
        let mut flow = Flow::new();
        for &(premise, to) in self.bodies.get(&function).into_iter().flatten() {
            match premise {
                Some((owner, k, from)) if owner == function => {
                    let varying = args[k].iter().filter(|(_, dimension)| *dimension == from);
                    flow.extend(varying.map(|&(premise, _)| (premise, to)));
                }
                _ => flow.extend([(premise, to)]),
            }
        }
        flow
    }
}

fn innermost<'s, T>(scope: &'s [(Symbol, T)], name: &Symbol) -> &'s T {
    &scope.iter().rfind(|(other, _)| other == name).expect("a checked text defines its names").1
}

/// Where an operator can vary though its operands do not.
fn own(op: Op) -> &'static [Dimension] {
    match op {
        Op::Index | Op::IsRoot | Op::IsChild | Op::NextSib | Op::Upasa => &[Tree],
        Op::Fby => &[Time(0)],
        Op::IdIndex | Op::Agg | Op::AggScope => &[Identifier],
        _ => &[],
    }
}

/// Where an operator can vary because its operand k varies in this dimension.
fn image(op: Op, k: usize, dimension: Dimension) -> Vec<Dimension> {
    match (op, k, dimension) {
        (Op::Root | Op::Atn, 0, Tree)
        | (Op::Ati, 0, Identifier)
        | (Op::First | Op::Asa | Op::Tasa, _, Time(0)) => vec![],
        (Op::Branch, _, Time(t)) => vec![Time(LAST_TIME.min(t + 1))],
        (Op::Contemp, _, Time(LAST_TIME)) => vec![Time(LAST_TIME - 1), Time(LAST_TIME)],
        (Op::Contemp, _, Time(t)) => vec![Time(t.saturating_sub(1))],
        _ => vec![dimension],
    }
}
