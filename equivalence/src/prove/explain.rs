//! What the model of a failed step shows, in the grammar's own words.

use super::conjecture::{Claim, Conjecture, Instance, Range};
use super::encode::{Outcome, Read};
use super::model::Model;
use super::program::{Program, Role, Slot};
use super::term::{Ending, Op, Term, ending};
use super::theory::{Class, Classes, Home, lists, nodes};
use agoracle_syntax::{ErrorCode, Type};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::Serialize;

const ERRORS: [ErrorCode; 9] = {
    use ErrorCode::*;
    [Null, NoArm, NoField, Index, NoKey, DivisionByZero, Domain, Fail, BadTerm]
};
const HAS_A_VALUE: &str = "has a value";
const MOST_READS: usize = 8;

/// A step that failed. Its model need not be a tree, so it is no counterexample.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Stuck {
    /// The lemma, or the attributes that were compared.
    pub step: String,
    /// What was to be shown.
    pub claim: String,
    /// What each node among the parameters is.
    pub nodes: Vec<String>,
    pub sides: Vec<Evaluation>,
    /// Why there is no model to show.
    pub solver: Option<String>,
    /// The classes of the first parameter, and of a node that is out of the claimed range.
    #[serde(skip)]
    pub(super) classes: [Option<Class>; 2],
}

#[derive(Clone, Debug, Serialize)]
pub struct Evaluation {
    pub of: String,
    /// As they are written, in the order of evaluation.
    pub reads: Vec<String>,
    /// Such as `has a value`.
    pub ends: String,
}

impl Evaluation {
    pub fn has_value(&self) -> bool {
        self.ends == HAS_A_VALUE
    }
}

pub struct Explainer<'a> {
    pub program: &'a Program,
    pub conjecture: &'a Conjecture,
    pub own: &'a [Term],
    pub instance: &'a Instance,
}

fn brief(text: &str) -> String {
    let text = text.split_whitespace().join(" ");
    text.char_indices().nth(70).map_or(text.clone(), |(cut, _)| format!("{}…", &text[..cut]))
}

pub fn describe(program: &Program, class: Class) -> String {
    let name = |kind| &program.grammar.shape.kind(kind).name;
    match class {
        Class::Null => "null".into(),
        Class::Root(kind) => format!("the root, a `{}`", name(kind)),
        Class::Of(Home::Input, kind) => format!("a `{}`", name(kind)),
        Class::Of(Home::Named, kind) => format!("a `{}` of a named tree", name(kind)),
        Class::Of(Home::Grafted, kind) => format!("a `{}` of a graft", name(kind)),
    }
}

impl Explainer<'_> {
    fn classes(&self, node: Term) -> impl Iterator<Item = (Class, Term)> {
        let homes = [Home::Input, Home::Named, Home::Grafted];
        let of_kind = move |kind| {
            homes.map(|home| Class::Of(home, kind)).into_iter().chain([Class::Root(kind)])
        };
        let all = self.program.grammar.shape.kind_ids().flat_map(of_kind).chain([Class::Null]);
        all.map(move |class| (class, Classes::just([class]).contain(node)))
    }

    fn places(&self, node: Term) -> impl Iterator<Item = (String, Term)> {
        let kinds = (0..).zip(&self.program.grammar.shape.kinds);
        let fields = kinds.flat_map(|(id, kind)| kind.fields.iter().map(move |it| (id, kind, it)));
        fields.filter(|(.., field)| field.sort().is_some()).map(move |(id, kind, field)| {
            let is_there = nodes::is_in(node, &Slot::Field(field.name.clone()));
            let below = super::term::and([is_there, nodes::has_kind(nodes::parent(node), &[id])]);
            (format!(" in `{}.{}`", kind.name, field.name), below)
        })
    }

    fn endings(outcome: Outcome) -> impl Iterator<Item = (String, Term)> {
        let errors =
            ERRORS.map(|code| (format!("fails with `{}`", code.name()), Ending::Error(code)));
        let others = [(HAS_A_VALUE.into(), Ending::Value), ("never ends".into(), Ending::Endless)];
        others
            .into_iter()
            .chain(errors)
            .map(move |(what, it)| (what, outcome.status.is(ending(it))))
    }

    fn own_nodes(&self) -> impl Iterator<Item = (&str, Term)> {
        let all = self.conjecture.params.iter().zip(self.own);
        all.filter(|((_, ty), _)| *ty == Type::Node).map(|((name, _), &node)| (&**name, node))
    }

    /// The node of the result that is out of the claimed range.
    fn stray(&self) -> Option<Term> {
        let Claim::Gives(_, Range::Nodes(classes)) = &self.conjecture.claim else { return None };
        let value = self.instance.sides[0].0.value;
        Some(if value.ty() == Type::Node { value } else { lists::stray(value, classes) })
    }

    /// All that [`stuck`](Self::stuck) may ask of a model.
    pub fn probes(&self) -> Vec<Term> {
        let nodes = self.own_nodes().map(|(_, node)| node).chain(self.stray());
        let nodes = nodes.flat_map(|node| {
            self.classes(node).map(|it| it.1).chain(self.places(node).map(|it| it.1))
        });
        let endings = self.instance.sides.iter().flat_map(|(outcome, _)| Self::endings(*outcome));
        let all = nodes.chain(endings.map(|it| it.1)).collect_vec();
        // Only the leaves are needed, so the solver is spared the formulas.
        let mut leaves = Vec::new();
        let mut pending = all;
        while let Some(term) = pending.pop() {
            let parts = term.parts();
            if super::model::is_logic(&parts.op) && parts.op != Op::If {
                pending.extend(&parts.args)
            } else {
                leaves.push(term)
            }
        }
        leaves.into_iter().unique().collect()
    }

    pub fn heading(&self) -> Stuck {
        let claim = match &self.conjecture.claim {
            Claim::True(_) => "that it is true",
            Claim::Ends(_) => "that it ends",
            Claim::FailsOnly(..) | Claim::Gives(..) => "what it gives",
            Claim::Same(..) => "that both sides agree",
        };
        Stuck { step: self.conjecture.name.clone(), claim: claim.into(), ..Stuck::default() }
    }

    pub fn stuck(&self, model: &Model, unfolded: &FxHashMap<Term, Vec<Read>>) -> Stuck {
        let class = |node| self.classes(node).find(|it| model.holds(it.1)).map(|it| it.0);
        let nodes = self.own_nodes().filter_map(|(name, node)| {
            let place = self.places(node).find(|it| model.holds(it.1)).map(|it| it.0);
            let class = class(node)?;
            let place = place.filter(|_| class != Class::Null).unwrap_or_default();
            Some(format!("`{name}` is {}{place}", describe(self.program, class)))
        });
        let first = self.own.first().filter(|first| first.ty() == Type::Node).copied();
        let sides = self.instance.sides.iter().zip(self.conjecture.claim.codes());
        let sides = sides.map(|((outcome, reads), code)| {
            let routine = |call: Term| match call.parts().op {
                Op::Value(id) => &self.program.routines[id],
                _ => unreachable!("it is a call"),
            };
            let taken = |reads: &'_ [Read]| {
                reads
                    .iter()
                    .filter(|it| model.holds(it.path))
                    .map(|it| (it.call, brief(it.span.text())))
                    .collect_vec()
            };
            // A call that one grammar has, or the claim's own, is where the sides part.
            let opened = taken(reads).into_iter().map(|it| it.0).filter(|&call| {
                call == outcome.value && code.span.source().is_none()
                    || matches!(routine(call).role, Role::Attribute { .. })
                    || routine(call).side().is_some()
                    || reads.len() == 1
            });
            let inner = opened.flat_map(|call| unfolded.get(&call)).flat_map(|reads| taken(reads));
            let reads = inner.map(|it| it.1).filter(|text| !text.is_empty()).unique();
            let ends = Self::endings(*outcome).find(|it| model.holds(it.1));
            Evaluation {
                of: match code.callee().filter(|_| code.span.source().is_none()) {
                    Some(id) => self.program.routines[id].name.clone(),
                    None => brief(code.span.text()),
                },
                reads: reads.take(MOST_READS).collect(),
                ends: ends.map_or("has no value".into(), |it| it.0),
            }
        });
        let classes = [first, self.stray()].map(|node| class(node?));
        Stuck { nodes: nodes.collect(), sides: sides.collect(), classes, ..self.heading() }
    }
}
