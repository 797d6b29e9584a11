//! The arguments at which a lemma is worth stating, found by matching its calls against the terms
//! that matter in a model.

use super::conjecture::{Claim, Conjecture, Source};
use super::model::{Model, is_logic};
use super::program::Program;
use super::term::{Op, Sort, Term, raw};
use super::theory::{Fold, nodes};
use agoracle_syntax::Type;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

const MOST_CHOICES: usize = 3;

/// The terms that matter, by what makes them, each with its depth.
pub struct Sight<'m> {
    pub model: &'m Model,
    pub terms: FxHashMap<Op, Vec<(Term, u32)>>,
    /// The parameters of what is being proved.
    pub own: &'m [Term],
    /// How much deeper an instance lies if a parameter had to be chosen.
    pub chosen: u32,
}

pub struct Triggers {
    types: Vec<Type>,
    patterns: Vec<Term>,
    /// Whether it is also stated where no pattern matches.
    is_eager: bool,
}

type Binding = Vec<Option<Term>>;

fn has_hole(pattern: Term) -> bool {
    let parts = pattern.parts();
    match &parts.op {
        Op::Hole(_) => true,
        Op::Smt(_) => false,
        op => !is_logic(op) && parts.args.iter().any(|&arg| has_hole(arg)),
    }
}

impl Triggers {
    pub fn of(program: &Program, lemma: &Conjecture) -> Triggers {
        let types = lemma.params.iter().map(|(_, ty)| ty.clone()).collect_vec();
        let holes = types.iter().enumerate().map(|(k, ty)| raw(Op::Hole(k), [], ty.clone()));
        let instance = lemma.at(program, &holes.collect_vec());
        let patterns = match (lemma.source, &lemma.claim) {
            (Source::Goal, _) => Vec::new(),
            (Source::Guess, Claim::Same(_, strength)) => {
                vec![instance.sides[strength.side()].0.value]
            }
            (Source::Guess, _) => vec![instance.sides[0].0.value],
            (Source::Lemma(_), _) => {
                let ty = |id: usize| program.routines[id].ty.clone();
                let all =
                    Model::default().relevant(instance.formula, ty, &mut FxHashSet::default());
                let is_trigger = |term: &Term| {
                    let op = &term.parts().op;
                    matches!(op, Op::Value(_) | Op::Member | Op::Fold(Fold::Contains))
                        && has_hole(*term)
                };
                all.into_iter().filter(is_trigger).collect()
            }
        };
        let is_eager = matches!(lemma.source, Source::Lemma(_))
            && (patterns.is_empty() || types.iter().all(|ty| *ty == Type::Node) && types.len() < 2);
        Triggers { types, patterns, is_eager }
    }

    /// Each with its depth.
    pub fn arguments(&self, sight: &Sight) -> Vec<(Vec<Term>, u32)> {
        let open = || vec![None; self.types.len()];
        let mut found = Vec::from_iter(self.is_eager.then(|| (open(), 0)));
        for &pattern in &self.patterns {
            for &(term, depth) in sight.terms.get(&pattern.parts().op).into_iter().flatten() {
                found.extend(sight.within(pattern, term, open()).into_iter().map(|it| (it, depth)));
            }
        }
        let completed = found.into_iter().unique().flat_map(|(binding, depth)| {
            let depth = depth + if binding.contains(&None) { sight.chosen } else { 0 };
            let choices = binding.iter().zip(&self.types);
            let choices =
                choices.map(|(bound, ty)| bound.map_or_else(|| sight.choices(ty), |it| vec![it]));
            choices.multi_cartesian_product().map(move |args| (args, depth))
        });
        completed.collect()
    }
}

impl Sight<'_> {
    /// Matches the arguments of two terms that are made by the same.
    fn within(&self, pattern: Term, term: Term, binding: Binding) -> Vec<Binding> {
        let (pattern, term) = (pattern.parts(), term.parts());
        let pairs = pattern.args.iter().zip(&term.args);
        pairs.fold(vec![binding], |all, (&pattern, &term)| {
            all.into_iter().flat_map(|binding| self.matching(pattern, term, binding)).collect()
        })
    }

    fn matching(&self, pattern: Term, term: Term, mut binding: Binding) -> Vec<Binding> {
        let parts = pattern.parts();
        match &parts.op {
            _ if parts.sort != term.parts().sort => Vec::new(),
            _ if parts.sort == Sort::Slot && pattern != term => Vec::new(),
            _ if !has_hole(pattern) => vec![binding],
            Op::Hole(k) => {
                let fits = self.model.is_same(*binding[*k].get_or_insert(term), term);
                Vec::from_iter(fits.then_some(binding))
            }
            op => {
                let equal = self.terms.get(op).into_iter().flatten();
                let equal = equal.filter(|(other, _)| self.model.is_same(*other, term));
                equal.flat_map(|(other, _)| self.within(pattern, *other, binding.clone())).collect()
            }
        }
    }

    /// For a parameter that a match leaves open: the step's own, and the scalars that calls take.
    fn choices(&self, ty: &Type) -> Vec<Term> {
        // Lists would be joined into ever new ones.
        if matches!(ty, Type::List(_)) {
            return Vec::new();
        }
        let own = self.own.iter().copied().filter(|term| term.ty() == *ty);
        if *ty == Type::Node {
            return own.flat_map(|node| [node, nodes::parent(node)]).collect();
        }
        let calls = self.terms.iter().filter(|(op, _)| matches!(op, Op::Value(_)));
        let calls = calls.flat_map(|(_, all)| all).sorted_by_key(|(term, depth)| (*depth, *term));
        let args = calls.flat_map(|(call, _)| call.parts().args.clone());
        let args = args.filter(|arg| arg.ty() == *ty);
        own.chain(args).unique_by(|term| self.model.class(*term)).take(MOST_CHOICES).collect()
    }
}
