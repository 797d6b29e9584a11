//! Two sides as a pair for `equiv`. At least one is a project.

use super::answer::Answer as Said;
use super::inputs::Input;
use super::model::AttributeId;
use super::probe::Bounds;
use super::questions::Question;
use super::side::{Call, DETAIL, Side};
use super::{Project, plain, shapes, tokens};
use agoracle_equivalence::pairs::{for_the_oracle, renumbered};
use agoracle_equivalence::{
    Answer, Answers, Asking, Built, Obstacle, Pair, Request, Sampled, Using,
};
use agoracle_fuzz::ag::reveal::Revealer;
use agoracle_fuzz::trees::Space;
use agoracle_oracle::fast::Fast;
use agoracle_oracle::{Engine, Reference};
use agoracle_syntax::ag::ty::Ty;
use agoracle_syntax::ag::{Grammar, declared_types};
use agoracle_syntax::data::{self, Scope};
use agoracle_syntax::{
    Action, Case, Diagnostic, Diagnostics, KindId, Limits, NodeId, NodeRef, Outcome, Shape, Tree,
    Value,
};
use itertools::Itertools;
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

/// For one attribute at one node.
const MOST_TUPLES: usize = 32;
const MOST_PARSED: usize = 10_000;

pub struct Sides {
    pub(super) sides: [Side; 2],
    /// Its kinds are numbered as those of the grammar are, or else as those of the left project.
    space: Space,
    /// For each side, its own numbers for those kinds.
    kinds: [Vec<KindId>; 2],
    /// One for each overload that both sides have.
    pub(super) calls: Vec<[Call; 2]>,
    assumption: Option<(usize, usize)>,
    numbers: Vec<Value>,
    samples: Vec<Tree>,
    left_out: Sampled,
    revealer: Mutex<Option<Revealer>>,
    /// Of each attribute of the grammar that has records or optional values.
    types: Vec<Option<Ty>>,
    /// Whether a project's answers end there, and may be fewer than the questions.
    pub(super) stops_at_a_hang: bool,
    parsed: Mutex<HashMap<String, Value>>,
    limits: Limits,
}

impl Sides {
    /// At least one side is a project.
    pub fn new(sides: [Side; 2], request: &Request) -> Result<Sides, Diagnostics> {
        let Some(asked) = &request.attr else {
            return Err(plain("say which attribute to compare, with --attr NAME"));
        };
        let pairs =
            sides[0].calls(&asked[0])?.into_iter().cartesian_product(sides[1].calls(&asked[1])?);
        let matched = |(left, right): (Call, Call)| {
            let params = [sides[0].params(left.0), sides[1].params(right.0)];
            let is_alike = params[0] == params[1] && params[0].iter().all(Option::is_some);
            let is_same_overload =
                sides[0].project().zip(sides[1].project()).is_none_or(|(one, other)| {
                    let classes = |project: &Project, id: usize| {
                        project.model.attributes[id]
                            .types
                            .iter()
                            .map(|one| super::model::simple(one).to_string())
                            .collect_vec()
                    };
                    let is_only = |project: &Project, call| {
                        project.attributes_named(call).is_ok_and(|all| all.len() == 1)
                    };
                    classes(one, left.0) == classes(other, right.0)
                        || is_only(one, &asked[0]) && is_only(other, &asked[1])
                });
            let given = [left.1.clone().or(right.1.clone()), right.1.clone().or(left.1.clone())];
            let fits = left.1.is_some() && right.1.is_some() || is_alike && is_same_overload;
            fits.then(|| [(left.0, given[0].clone()), (right.0, given[1].clone())])
        };
        let calls = pairs.filter_map(matched).collect_vec();
        if calls.is_empty() {
            let problem = Diagnostic::plain(
                "the attributes' parameters differ, or are of types that cannot be made up",
            );
            return Err(problem.with_help("give each its arguments: --attr 'a(1)=b(1, 2)'").into());
        }
        let assumption = request.assume.as_ref().map(|name| {
            let plain_one = |index: usize| {
                let calls = sides[index].calls(name).ok()?.into_iter();
                calls
                    .map(|(attribute, _)| (index, attribute))
                    .find(|(_, one)| sides[index].params(*one).is_empty())
            };
            (0..2).find_map(plain_one).ok_or_else(|| {
                plain(format!("there is no attribute `{name}` without parameters to assume"))
            })
        });
        let (assumption, common) = (assumption.transpose()?, shapes::common(&sides, false)?);
        Ok(Sides::of_calls(sides, calls, assumption, common, request.limits))
    }

    pub(super) fn of_calls(
        sides: [Side; 2],
        calls: Vec<[Call; 2]>,
        assumption: Option<(usize, usize)>,
        common: shapes::Common,
        limits: Limits,
    ) -> Sides {
        let shapes::Common { space, kinds, samples, mut left_out } = common;

        let code = sides.iter().filter_map(Side::project).map(|one| one.files.code()).join("\n");
        let mentioned = space
            .scalars
            .ints
            .values
            .iter()
            .filter(|_| sides.iter().any(|one| one.project().is_none()));
        let numbers = tokens::numbers(&code)
            .into_iter()
            .chain([-1])
            .map(Value::number)
            .chain(mentioned.cloned());
        let fits = |one: &Value| one.as_integer().is_some_and(|n| i32::try_from(n).is_ok());
        let numbers = numbers.filter(fits).unique().collect();
        if calls.iter().any(|[left, _]| left.1.is_none() && !sides[0].params(left.0).is_empty()) {
            let which = "the names, numbers and nodes of each tree, and the constants of equations";
            left_out.insert("arguments".into(), which.into());
        }
        let has = |index: usize, kind: KindId| {
            let own = sides[index]
                .project()
                .map(|one| &one.model.attributes_of[kinds[index][kind as usize] as usize]);
            own.is_none_or(|own| calls.iter().any(|call| own.contains(&call[index].0)))
        };
        let inputs = space
            .input_kinds()
            .into_iter()
            .filter(|_| sides.iter().all(|one| one.project().is_some()));
        let lopsided = inputs
            .filter(|&kind| has(0, kind) != has(1, kind))
            .map(|kind| &space.shape.kind(kind).name)
            .join(", ");
        if !lopsided.is_empty() {
            left_out.insert(
                "nodes".into(),
                format!("not those where only one side has the attribute: {lopsided}"),
            );
        }
        let grammar = sides
            .iter()
            .find_map(|side| if let Side::Grammar(grammar) = side { Some(grammar) } else { None });
        if grammar.is_some() {
            let which = "those where the project declares the attribute; a built node by its tree, not its place";
            left_out.insert("nodes".into(), which.into());
        }
        let revealer = Mutex::new(grammar.map(Revealer::new));
        let declared = |grammar: &Arc<Grammar>| {
            grammar
                .attributes
                .iter()
                .map(|one| declared_types(grammar, &one.name).map(|it| it.1))
                .collect()
        };
        let types = grammar.map(declared).unwrap_or_default();
        Sides {
            sides,
            space,
            kinds,
            calls,
            assumption,
            numbers,
            samples,
            left_out,
            revealer,
            types,
            stops_at_a_hang: false,
            parsed: Mutex::default(),
            limits,
        }
    }

    fn has_grammar(&self) -> bool {
        self.sides.iter().any(|side| side.project().is_none())
    }

    /// The shape in whose terms values are compared and shown.
    fn terms(&self) -> &Shape {
        self.sides.iter().find(|side| side.project().is_none()).unwrap_or(&self.sides[0]).shape()
    }

    pub(super) fn input(&self, index: usize, tree: &Tree) -> Result<Option<Input>, String> {
        let own = renumbered(tree, &self.kinds[index]);
        self.sides[index].input(own)
    }

    pub(super) fn questions(&self, inputs: &[Input; 2], tree: &Tree) -> Vec<[Question; 2]> {
        let (index, project) = (0..2)
            .find_map(|index| Some((index, self.sides[index].project()?)))
            .expect("one is a project");
        let own = &inputs[index].tree;
        let mut suggested = project.suggested(own);
        let literals = self.space.scalars.literal_names();
        let stranger = (literals.len()..)
            .map(|nth| self.space.scalars.name(nth))
            .find(|name| !suggested.names.contains(name));
        suggested.names =
            suggested.names.iter().chain(literals).chain(&stranger).unique().cloned().collect();
        suggested.numbers =
            suggested.numbers.iter().chain(&self.numbers).unique().cloned().collect();
        let rng = &mut fastrand::Rng::with_seed(
            data::term(self.terms(), tree)
                .bytes()
                .fold(0, |sum: u64, byte| sum.wrapping_mul(31) ^ u64::from(byte)),
        );
        let mut questions = Vec::new();
        for (node, call) in tree.nodes().cartesian_product(&self.calls) {
            let has = |index: usize| {
                self.sides[index]
                    .project()
                    .is_none_or(|one| one.has_attribute(&inputs[index].tree, node, call[index].0))
            };
            let tuples = match call {
                _ if !has(0) || !has(1) => continue,
                [(_, Some(left)), (_, Some(right))] => vec![[left.clone(), right.clone()]],
                _ => {
                    let tuples =
                        project.arguments(own, call[index].0, &suggested, (MOST_TUPLES, rng));
                    tuples.into_iter().map(|args| [args.clone(), args]).collect()
                }
            };
            let question = |attribute: AttributeId, args| Question { node, attribute, args };
            questions.extend(
                tuples
                    .into_iter()
                    .map(|[left, right]| [question(call[0].0, left), question(call[1].0, right)]),
            );
        }
        questions
    }

    /// Each outcome, with what keeps it from being compared.
    pub(super) fn ask(
        &self,
        index: usize,
        input: &Input,
        questions: &[Question],
        using: Using,
    ) -> Result<Vec<(Outcome, Option<Obstacle>)>, String> {
        let project = match &self.sides[index] {
            Side::Project(project) => project,
            Side::Grammar(grammar) => {
                return self.ask_grammar(grammar, &input.tree, questions, using);
            }
        };
        let bounds = Bounds { detail: DETAIL, ..project.bounds() };
        let mut probe = match using {
            Using::Fast => project.launcher.probe(bounds),
            Using::Oracle => project.launcher.fresh_probe(bounds.times(3)),
        };
        let outcome = |said: &Said| {
            let outcome =
                match self.parsed(said.text(), || said.value(self.terms(), !self.has_grammar())) {
                    Some(value) => Outcome::Value(value),
                    None => project.outcome(said, using == Using::Oracle),
                };
            let obstacle = match () {
                () if said.is_partial() => {
                    Some("a value too large, or with a part that cannot be compared".into())
                }
                () if said.is_unbuilt() || matches!(outcome, Outcome::Limit(_)) => {
                    Some(project.answer_text(None, said))
                }
                () => None,
            };
            (
                outcome,
                obstacle.map(|what: String| {
                    Obstacle(format!("{} gives {what}", project.path.display()))
                }),
            )
        };
        let answers = match self.stops_at_a_hang {
            true => probe.until_a_hang(&input.fields(), questions)?,
            false => probe.alone(&input.fields(), questions)?,
        };
        Ok(answers.iter().map(outcome).collect())
    }

    fn ask_grammar(
        &self,
        grammar: &Arc<Grammar>,
        tree: &Tree,
        questions: &[Question],
        using: Using,
    ) -> Result<Vec<(Outcome, Option<Obstacle>)>, String> {
        thread_local! {
            /// For the grammar and for the revealer's. Each keeps its code from tree to tree.
            static ENGINES: RefCell<Option<(Limits, [Fast; 2])>> = const { RefCell::new(None) };
        }
        if using == Using::Oracle {
            let [one, other] = &mut [(); 2].map(|()| Reference::new(for_the_oracle(self.limits)));
            return self.ask_engines(grammar, tree, questions, [one, other]);
        }
        ENGINES.with_borrow_mut(|kept| {
            kept.take_if(|(limits, _)| *limits != self.limits);
            let (_, [one, other]) =
                kept.get_or_insert_with(|| (self.limits, [(); 2].map(|()| Fast::new(self.limits))));
            self.ask_engines(grammar, tree, questions, [one, other])
        })
    }

    /// The value that a text stands for. Most come again and again, and parsing a tree is slow.
    fn parsed(&self, text: &str, parse: impl FnOnce() -> Option<Value>) -> Option<Value> {
        let mut known = self.parsed.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() > MOST_PARSED {
            known.clear();
        }
        known
            .get(text)
            .cloned()
            .or_else(|| parse().inspect(|value| _ = known.insert(text.into(), value.clone())))
    }

    fn ask_engines(
        &self,
        grammar: &Arc<Grammar>,
        tree: &Tree,
        questions: &[Question],
        [engine, revealing]: [&mut dyn Engine; 2],
    ) -> Result<Vec<(Outcome, Option<Obstacle>)>, String> {
        let ask = |one: &Question| {
            let attr = grammar.attributes[one.attribute].name.clone();
            Action::Ask(agoracle_syntax::Question {
                at: NodeRef::Input(one.node),
                attr,
                args: one.args.clone(),
            })
        };
        let case = Case {
            grammar: grammar.clone(),
            tree: tree.clone(),
            script: questions.iter().map(ask).collect(),
        };
        let outcomes = engine.run(&case).map_err(|failure| format!("{failure:?}"))?.outcomes;
        let mut built: BTreeMap<NodeRef, Option<Value>> = BTreeMap::new();
        for value in outcomes
            .iter()
            .filter_map(|one| if let Outcome::Value(value) = one { Some(value) } else { None })
        {
            value.map_nodes(&mut |node| {
                built.extend((!matches!(node, NodeRef::Input(_))).then(|| (node.clone(), None)))
            });
        }
        if let Some(revealer) = &mut *self.revealer.lock().unwrap_or_else(PoisonError::into_inner)
            && !built.is_empty()
        {
            let nodes = built.keys().cloned().collect_vec();
            let terms = revealer.terms(revealing, tree, &nodes).unwrap_or_default();
            let value = |term: &String| {
                self.parsed(term, || Some(super::answer::tree_value(&grammar.shape, term)))
            };
            built
                .extend(nodes.into_iter().zip(terms.iter().map(|term| value(term.as_ref().ok()?))));
        }
        let spelt = |outcome: Outcome| match &outcome {
            Outcome::Value(value) if !built.is_empty() => match with_trees(value, &built) {
                Some(value) => (Outcome::Value(value), None),
                None => {
                    (outcome, Some(Obstacle("the tree of a grafted node could not be seen".into())))
                }
            },
            _ => (outcome, None),
        };
        let as_objects = |(mut said, question): ((Outcome, _), &Question)| {
            if let (Outcome::Value(value), Some(ty)) =
                (&mut said.0, &self.types[question.attribute])
            {
                *value = as_in_java(value, ty);
            }
            said
        };
        Ok(outcomes.into_iter().map(spelt).zip(questions).map(as_objects).collect())
    }
}

/// With each record as an object of that class, and each optional value as itself or null.
fn as_in_java(value: &Value, ty: &Ty) -> Value {
    match (ty, value) {
        (Ty::Optional(inner), Value::List(one)) => {
            one.first().map_or(Value::Null, |it| as_in_java(it, inner))
        }
        (Ty::Record(record), _) => {
            let parts = match value {
                Value::Tuple(parts) if record.fields.len() > 1 => parts,
                only => std::slice::from_ref(only),
            };
            let fields = record
                .fields
                .iter()
                .zip(parts)
                .map(|((name, ty), it)| (Value::Text(name.clone()), as_in_java(it, ty)));
            Value::map(fields.chain([(Value::text("class"), Value::Text(record.name.clone()))]))
        }
        (Ty::List(item), Value::List(items)) | (Ty::Set(item), Value::List(items)) => {
            Value::list(items.iter().map(|it| as_in_java(it, item)))
        }
        (Ty::Set(item), Value::Set(items)) => {
            Value::set(items.iter().map(|it| as_in_java(it, item)))
        }
        (Ty::Map(key, item), Value::Map(map)) => {
            Value::map(map.iter().map(|(k, v)| (as_in_java(k, key), as_in_java(v, item))))
        }
        _ => value.clone(),
    }
}

/// With its tree in place of each node that is not of the input.
fn with_trees(value: &Value, terms: &BTreeMap<NodeRef, Option<Value>>) -> Option<Value> {
    let inner = |value: &Value| with_trees(value, terms);
    Some(match value {
        Value::Node(node) if terms.contains_key(node) => terms[node].clone()?,
        Value::List(items) => Value::list(items.iter().map(inner).collect::<Option<Vec<_>>>()?),
        Value::Tuple(items) => Value::tuple(items.iter().map(inner).collect::<Option<Vec<_>>>()?),
        Value::Set(items) => super::answer::set(items.iter().map(inner).collect::<Option<_>>()?),
        Value::Map(map) => super::answer::map(
            map.iter().map(|(key, item)| inner(key).zip(inner(item))).collect::<Option<_>>()?,
        ),
        other => other.clone(),
    })
}

impl Pair for Sides {
    fn space(&self) -> &Space {
        &self.space
    }

    fn answers(&self, tree: &Tree, using: Using, _: Asking) -> Result<Answers, String> {
        let [Some(left), Some(right)] = [self.input(0, tree)?, self.input(1, tree)?] else {
            return Ok(Answers::Given(Vec::new()));
        };
        let inputs = [left, right];
        if let Some((index, attribute)) = self.assumption {
            let question = Question { node: Tree::ROOT, attribute, args: Vec::new() };
            match self.ask(index, &inputs[index], &[question], using)?.remove(0).0 {
                Outcome::Value(Value::Bool(true)) => {}
                Outcome::Value(Value::Bool(false)) => {
                    return Ok(Answers::NotAssumed(Outcome::Value(Value::Bool(false))));
                }
                Outcome::Value(_) => {
                    return Err(format!(
                        "to be assumed, `{}` must be a Boolean",
                        self.sides[index].name(attribute)
                    ));
                }
                failure => return Ok(Answers::NotAssumed(failure)),
            }
        }
        let questions = self.questions(&inputs, tree);
        let of_side = |index: usize| {
            let own = questions.iter().map(|both| both[index].clone()).collect_vec();
            self.ask(index, &inputs[index], &own, using)
        };
        let scope = Scope::of_tree(self.terms(), tree);
        let answers =
            itertools::izip!(&questions, of_side(0)?, of_side(1)?).map(|(both, left, right)| {
                let asked = [0, 1].map(|index| {
                    scope
                        .call_text(self.sides[index].name(both[index].attribute), &both[index].args)
                });
                let built = left.1.or(right.1).map_or(Built::Nothing, Built::Unknown);
                Answer { built, ..Answer::new(both[0].node, asked, [left.0, right.0]) }
            });
        Ok(Answers::Given(answers.collect()))
    }

    fn samples(&self) -> &[Tree] {
        &self.samples
    }

    fn sampled(&self) -> Sampled {
        self.left_out.clone()
    }

    fn why_passed_over(&self) -> &'static str {
        "they have no node with the attribute, or the parser never builds them"
    }

    fn is_confirmed_by_the_oracle(&self) -> bool {
        false
    }

    fn source(&self, tree: &Tree, node: NodeId) -> Option<(String, Option<Range<usize>>)> {
        (0..2).find_map(|index| match &self.sides[index] {
            Side::Grammar(grammar) => {
                let printed = grammar.concrete.print(&grammar.shape, tree)?;
                Some((printed.text, printed.ranges.get(node as usize).cloned()))
            }
            Side::Project(project) => {
                Some((project.source_of(&self.input(index, tree).ok()??)?, None))
            }
        })
    }
}
