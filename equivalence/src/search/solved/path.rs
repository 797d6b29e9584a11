//! One question with its numbers and strings as unknowns, and the path that some values take.

use super::follow::Follower;
use super::terms::{Branch, Sort, Terms};
use crate::answer::Obstacle;
use crate::pairs::Side;
use crate::watch::{Query, Watcher};
use agoracle_fuzz::planted::{Followed, Planted};
use agoracle_fuzz::trees::Space;
use agoracle_syntax::ag::ty::Ty;
use agoracle_syntax::{Element, Limits, Outcome, Question, Tree, Value};

/// The plain evaluator is slow, and a long run has more branches than can be turned.
const MOST_STEPS: u64 = 20_000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Posed {
    pub tree: Tree,
    pub query: Query,
}

pub struct Path {
    pub branches: Vec<Branch>,
    /// Whether all values that take these branches have the sides agree, or all have them differ.
    pub is_whole: bool,
}

impl Posed {
    /// With each number and string given anew, from its own number, its sort and its value.
    pub fn with_unknowns(
        &self,
        space: &Space,
        types: &[Ty],
        mut new: impl FnMut(usize, Sort, &Value) -> Value,
    ) -> Posed {
        let mut numbers = 0..;
        let mut next = |sort, old: &Value| new(numbers.next().expect("they do not end"), sort, old);
        let mut tree = self.tree.clone();
        for (element, sort) in [(Element::Int, Sort::Int), (Element::Str, Sort::String)] {
            for (place, old) in space.scalars_of(&self.tree, &element) {
                tree = space.with_scalar(&tree, &[place], &next(sort, &old));
            }
        }
        let args = self.query.args.iter().zip(types).map(|(arg, ty)| within(arg, ty, &mut next));
        Posed { tree, query: Query { args: args.collect(), ..self.query } }
    }

    pub fn path(&self, space: &Space, watcher: &dyn Watcher, terms: &mut Terms) -> Path {
        let (mut follower, types) = (Follower::new(terms), watcher.calls(&self.query).types);
        let marked = self.with_unknowns(space, types, |k, sort, it| follower.unknown(k, sort, it));
        let calls = watcher.calls(&marked.query);
        let limits = Limits { steps: calls.limits.steps.min(MOST_STEPS), ..calls.limits };
        let mut is_whole = true;
        let mut follow = |(side, question): &(&Side, Question)| {
            let tree = side.input(&marked.tree);
            let run = Planted::sound(limits).follow(&side.grammar, &tree, question, &mut follower);
            is_whole &= run.is_regular && Obstacle::of(&run.outcome).is_none();
            run
        };
        let assumed =
            calls.assumption.map(|it| follow(&(it, it.question(it.attr, Tree::ROOT, &[]))));
        if assumed.is_none_or(|run| run.outcome == Outcome::Value(Value::Bool(true))) {
            let shown = |Followed { outcome, built, .. }| match outcome {
                Outcome::Value(value) => Some(Value::tuple([value, Value::list(built)])),
                _ => None,
            };
            // To compare the two answers is the last branch.
            if let [Some(left), Some(right)] =
                &Vec::from_iter(calls.sides.iter().map(follow).map(shown))[..]
            {
                follower.equal(left, right);
            }
        }
        Path { branches: follower.path, is_whole }
    }
}

/// The elements of a set and the keys of a map stay as they are, and so stay different.
fn within(value: &Value, ty: &Ty, new: &mut dyn FnMut(Sort, &Value) -> Value) -> Value {
    match (value, ty) {
        (_, Ty::Int) => new(Sort::Int, value),
        (_, Ty::Rat) => new(Sort::Real, value),
        (_, Ty::Str) => new(Sort::String, value),
        (Value::List(items), Ty::List(ty) | Ty::Optional(ty)) => {
            Value::list(items.iter().map(|item| within(item, ty, new)))
        }
        (Value::Tuple(parts), Ty::Tuple(types)) => {
            Value::tuple(parts.iter().zip(&**types).map(|(part, ty)| within(part, ty, new)))
        }
        (Value::Map(entries), Ty::Map(_, ty)) => {
            Value::map(entries.iter().map(|(key, it)| (key.clone(), within(it, ty, new))))
        }
        _ => value.clone(),
    }
}
