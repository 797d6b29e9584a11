//! Guesses what holds of the routines, from what they do on random trees.

use super::conjecture::{Claim, Conjecture, Domain, Range, Source, Strength};
use super::program::{Code, Id, Program, Role};
use super::run::{Halt, Outcome, Value, World};
use super::theory::{Class, Classes};
use agoracle_fuzz::trees::{Space, scalars_in};
use agoracle_syntax::{Symbol, Type};
use itertools::Itertools;
use std::collections::BTreeSet;

const TREES: usize = 40;
const LARGEST: usize = 24;
/// Of one routine on one tree.
const MOST_CALLS: usize = 48;
const MOST_TEXTS: usize = 12;

pub struct Samples<'p> {
    program: &'p Program,
    worlds: Vec<World<'p>>,
    /// For each routine.
    calls: Vec<Vec<Sample>>,
    rng: fastrand::Rng,
}

#[derive(Clone)]
pub struct Sample {
    world: usize,
    args: Vec<Value>,
    /// For each argument, the classes of its nodes.
    classes: Vec<Vec<Class>>,
    /// Whether the grammar itself made the call.
    is_seen: bool,
}

/// Two expressions that may be the same, with their outcomes on samples.
pub struct Comparison {
    pub conjecture: Conjecture,
    tests: Vec<(Sample, [Outcome; 2])>,
}

/// What a report calls it.
pub fn parameter(k: usize, is_of_an_attribute: bool) -> Symbol {
    match k + usize::from(!is_of_an_attribute) {
        0 => "self".into(),
        nth => format!("argument {nth}").into(),
    }
}

fn has_nodes(ty: &Type) -> bool {
    *ty == Type::Node || *ty == Type::list(Type::Node)
}

fn classes(world: &World, value: &Value, ty: &Type) -> Vec<Class> {
    match value {
        _ if !has_nodes(ty) => Vec::new(),
        Value::List(nodes) => nodes.iter().map(|node| world.class(node)).unique().collect(),
        node => vec![world.class(node)],
    }
}

impl Sample {
    fn is_in(&self, domain: &Domain) -> bool {
        let mut each = domain.iter().zip(&self.classes);
        each.all(|(may, has)| may.as_ref().is_none_or(|may| has.iter().all(|&it| may.has(it))))
    }
}

/// The widest domain that is simple to say, and holds some test that passed and none that failed.
fn narrowed(conjecture: &Conjecture, tests: &[(&Sample, bool)]) -> Option<Domain> {
    let mut domain = conjecture.domain.clone();
    let failed = || tests.iter().filter(|(_, passed)| !passed).map(|(sample, _)| *sample);
    let passed = || tests.iter().filter(|(_, passed)| *passed).map(|(sample, _)| *sample);
    let is_clean = |domain: &Domain| !failed().any(|sample| sample.is_in(domain));
    let subject = conjecture.params.iter().position(|(_, ty)| *ty == Type::Node);
    let others = conjecture.params.iter().positions(|(_, ty)| has_nodes(ty));
    let others =
        others.filter(|&k| Some(k) != subject && conjecture.source == Source::Guess).collect_vec();
    for &k in &others {
        let seen = passed().filter(|sample| sample.is_seen).flat_map(|it| it.classes[k].clone());
        domain[k] = Some(Classes::just(seen));
    }
    for sample in failed() {
        if sample.is_in(&domain) {
            let class = sample.classes[subject?][0];
            domain[subject?].get_or_insert(Classes::all_but([])).set(class, false);
        }
    }
    for k in others {
        let narrow = domain[k].take();
        domain[k] = narrow.filter(|_| !is_clean(&domain));
    }
    passed().any(|sample| sample.is_in(&domain)).then_some(domain)
}

impl<'p> Samples<'p> {
    pub fn of(program: &'p Program, assumption: Option<&Code>) -> Self {
        let (space, mut rng) =
            (Space::of_grammars(&[&program.grammar]), fastrand::Rng::with_seed(0));
        let trees = (0..8 * TREES).map_while(|nth| space.random(&mut rng, 2 + nth * 7 % LARGEST));
        let worlds = trees.map(|tree| World::new(program, tree)).filter_map(|mut world| {
            let holds = |code| world.ask(code, &[]) == Some(Ok(Value::Bool(true)));
            assumption.is_none_or(holds).then_some(world)
        });
        let (worlds, calls) =
            (worlds.take(TREES).collect(), vec![Vec::new(); program.routines.len()]);
        let mut samples = Samples { program, worlds, calls, rng };
        (0..samples.worlds.len()).for_each(|world| samples.gather(world));
        samples
    }

    /// Asks each attribute at each node, and each function with other nodes than it was given.
    fn gather(&mut self, world: usize) {
        let routines = &self.program.routines;
        let is_attribute = |id: Id| matches!(routines[id].role, Role::Attribute { .. });
        let callers_first = || self.program.groups.iter().rev().flatten().copied();
        for id in callers_first().filter(|&id| is_attribute(id) && routines[id].params.len() == 1) {
            for node in self.worlds[world].nodes().take(MOST_CALLS).collect_vec() {
                self.worlds[world].ask(&self.program.own_call(id), &[Value::Node(node)]);
            }
        }
        self.worlds[world].refuel();
        for id in callers_first().filter(|&id| routines[id].role != Role::Statement) {
            let seen = self.worlds[world].calls.iter().filter(|call| call.0 == id);
            let seen = self.rng.choose_multiple(seen.map(|call| call.1.clone()), MOST_CALLS);
            let (params, call) = (&routines[id].params, self.program.own_call(id));
            let nodes = self.worlds[world].nodes().take(MOST_CALLS).map(Value::Node).collect_vec();
            let count = if is_attribute(id) { nodes.len() + 1 } else { 4 };
            let others = (0..count).filter_map(|nth| {
                let like = self.rng.choice(&seen);
                let args = params.iter().enumerate().map(|(k, ty)| match like {
                    _ if k == 0 && is_attribute(id) => {
                        Some(nodes.get(nth).cloned().unwrap_or(Value::Null))
                    }
                    Some(like) if !has_nodes(ty) => Some(like[k].clone()),
                    _ => self.any(world, ty),
                });
                args.collect::<Option<Vec<_>>>()
            });
            let others = others.filter(|args| !seen.contains(args)).collect_vec();
            for (args, is_seen) in others
                .into_iter()
                .map(|it| (it, false))
                .chain(seen.into_iter().map(|it| (it, true)))
            {
                let sample = self.sample(world, args, params, routines[id].well_typed.as_ref());
                let sample = sample.filter(|it| self.worlds[world].ask(&call, &it.args).is_some());
                self.calls[id].extend(sample.map(|sample| Sample { is_seen, ..sample }));
            }
        }
    }

    /// `None` unless the guard is true of it.
    fn sample(
        &mut self,
        world: usize,
        args: Vec<Value>,
        types: &[Type],
        guard: Option<&Code>,
    ) -> Option<Sample> {
        let it = &mut self.worlds[world];
        guard
            .is_none_or(|guard| it.ask(guard, &args) == Some(Ok(Value::Bool(true))))
            .then_some(())?;
        let classes = args.iter().zip(types).map(|(arg, ty)| classes(it, arg, ty)).collect();
        Some(Sample { world, args, classes, is_seen: true })
    }

    fn any(&mut self, world: usize, ty: &Type) -> Option<Value> {
        let (length, it) = (self.rng.usize(..4), &self.worlds[world]);
        let some = |samples: &mut Self, ty: &Type| {
            (0..length).filter_map(|_| samples.any(world, ty)).collect_vec()
        };
        Some(match ty {
            Type::Bool => Value::Bool(self.rng.bool()),
            Type::Int | Type::Rat => Value::number(self.rng.i32(-1..4)),
            Type::Str => {
                let own = it.nodes().flat_map(|node| it.slots(node)).flat_map(scalars_in);
                let own = own.filter_map(|it| {
                    if let agoracle_syntax::Value::Text(text) = it { Some(text) } else { None }
                });
                let all = own.chain(&self.program.uses.texts).cloned().chain(["?".into()]);
                Value::Text(self.rng.choice(all.collect_vec())?)
            }
            Type::Node => {
                self.rng.choice(it.nodes().map(Value::Node).chain([Value::Null]).collect_vec())?
            }
            Type::List(item) => Value::list(some(self, item)),
            Type::Set(item) => Value::set(some(self, item)),
            Type::Map(key, value) => Value::map(some(self, key).into_iter().zip(some(self, value))),
            Type::Tuple(parts) => {
                Value::Tuple(parts.iter().map(|it| self.any(world, it)).collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }

    fn outcomes(&mut self, code: &Code, samples: &[Sample]) -> Vec<Outcome> {
        self.worlds.iter_mut().for_each(World::refuel);
        let outcome =
            |it: &Sample| self.worlds[it.world].ask(code, &it.args).unwrap_or(Err(Halt::Limit));
        samples.iter().map(outcome).collect()
    }

    fn guess(&self, id: Id, name: String, claim: Claim) -> Conjecture {
        let routine = &self.program.routines[id];
        let is_attribute = matches!(routine.role, Role::Attribute { .. });
        let params = routine.params.iter().enumerate();
        let params = params.map(|(k, ty)| (parameter(k, is_attribute), ty.clone()));
        let (domain, guard) = (vec![None; routine.params.len()], routine.well_typed.clone());
        Conjecture { name, source: Source::Guess, params: params.collect(), domain, guard, claim }
    }

    /// Where one routine has a value, what that may be, and where it ends.
    pub fn facts(&mut self, id: Id) -> Vec<Conjecture> {
        let (call, samples) = (self.program.own_call(id), self.calls[id].clone());
        let outcomes = self.outcomes(&call, &samples);
        let tested = |claim: Claim, passes: &dyn Fn(&Sample, &Outcome) -> bool| {
            let mut guess = self.guess(id, self.program.routines[id].name.clone(), claim);
            let tests =
                samples.iter().zip(&outcomes).map(|(it, outcome)| (it, passes(it, outcome)));
            guess.domain = narrowed(&guess, &tests.collect_vec())?;
            Some(guess)
        };
        let ends = tested(Claim::Ends(call.clone()), &|_, it| {
            !matches!(it, Err(Halt::Cycle | Halt::Limit))
        });
        let fails_only = |code| {
            let passes = |_: &Sample, it: &Outcome| !matches!(it, Err(Halt::Error(own)) if Some(*own) != code);
            tested(Claim::FailsOnly(call.clone(), code), &passes)
        };
        let is_attribute = matches!(self.program.routines[id].role, Role::Attribute { .. });
        // Operands that can fail in just one way may be swapped.
        let all = || samples.iter().zip(&outcomes).filter(|it| it.0.is_seen || is_attribute);
        let valued: BTreeSet<_> =
            all().filter(|it| it.1.is_ok()).map(|it| it.0.classes.first()).collect();
        let errors = all().filter(|it| valued.contains(&it.0.classes.first()));
        let errors = errors
            .filter_map(|it| if let Err(Halt::Error(code)) = it.1 { Some(*code) } else { None });
        let one_error = errors.unique().exactly_one().ok().and_then(|code| fails_only(Some(code)));

        let values =
            || all().filter_map(|(sample, outcome)| Some((sample, outcome.as_ref().ok()?)));
        let of_value =
            |sample: &Sample, value: &Value| classes(&self.worlds[sample.world], value, &call.ty);
        let range = match &call.ty {
            _ if outcomes.iter().all(Result::is_err) => Some(Range::Nothing),
            ty if has_nodes(ty) => {
                // Other arguments may show that a kind which is given is also found elsewhere.
                let seen = values().flat_map(|(it, value)| of_value(it, value)).map(Class::kind);
                let seen: BTreeSet<_> = seen.collect();
                let any = samples
                    .iter()
                    .zip(&outcomes)
                    .filter_map(|(it, outcome)| Some(of_value(it, outcome.as_ref().ok()?)));
                Some(Range::Nodes(Classes::just(
                    any.flatten().filter(|it| seen.contains(&it.kind())),
                )))
            }
            Type::Int | Type::Rat => [1, 0]
                .into_iter()
                .find(|&least| values().all(|it| *it.1 >= Value::number(least)))
                .map(Range::AtLeast),
            Type::Str => {
                let texts = self.program.uses.texts.iter();
                let texts =
                    texts.filter(|&text| values().any(|it| *it.1 == Value::text(text.clone())));
                Some(texts.cloned().collect_vec())
                    .filter(|all| all.len() <= MOST_TEXTS)
                    .map(Range::Texts)
            }
            _ => None,
        };
        let is_in = |range: &Range, sample: &Sample, value: &Value| match range {
            Range::Nodes(classes) => of_value(sample, value).into_iter().all(|it| classes.has(it)),
            Range::Nothing => false,
            Range::AtLeast(least) => *value >= Value::number(*least),
            Range::Texts(all) => matches!(value, Value::Text(text) if all.contains(text)),
        };
        let range = range.filter(|range| values().all(|(it, value)| is_in(range, it, value)));
        let gives = range.and_then(|range| {
            let passes = |it: &Sample, outcome: &Outcome| {
                outcome.iter().all(|value| is_in(&range, it, value))
            };
            tested(Claim::Gives(call.clone(), range.clone()), &passes)
        });
        [fails_only(None), one_error, gives, ends].into_iter().flatten().collect()
    }

    /// Each routine of the left with each of the right that may be the same, whatever their names
    /// and the order of their parameters. `compared` are tried even if they seem to differ.
    pub fn pairs(&mut self, compared: [Id; 2]) -> Vec<Comparison> {
        let (program, mut found) = (self.program, Vec::new());
        let of_side = |side| program.routines.iter().positions(move |it| it.sides[side]);
        for (left, right) in of_side(0).cartesian_product(of_side(1)) {
            let [a, b] = [left, right].map(|id| &program.routines[id]);
            let is_open = left != right
                && a.side().or(b.side()).is_some()
                && a.code().and(b.code()).is_some();
            if !is_open || a.params.len() != b.params.len() || a.ty.join(&b.ty).is_none() {
                continue;
            }
            let count = a.params.len();
            let orders =
                (0..count).permutations(count).take(if count > 5 { 1 } else { usize::MAX });
            let orders = orders.filter(|order| order.iter().map(|&k| &a.params[k]).eq(&b.params));
            for (nth, order) in orders.take(6).enumerate() {
                let args = order.iter().map(|&k| Code::local(k, &a.params[k])).collect();
                let both = [program.own_call(left), program.call(right, args)];
                let turned = self.calls[right].iter().map(|sample| {
                    let back = |k| order.iter().position(|&it| it == k).expect("it is an order");
                    let args = (0..count).map(|k| sample.args[back(k)].clone()).collect();
                    let classes = (0..count).map(|k| sample.classes[back(k)].clone()).collect();
                    Sample { args, classes, ..*sample }
                });
                let is_namesake = a.bare_name() == b.bare_name() && a.role != Role::Comprehension;
                let is_meant = nth == 0 && (is_namesake || [left, right] == compared);
                let name = if is_namesake {
                    a.bare_name().into()
                } else {
                    format!("{} = {}", a.name, b.name)
                };
                let samples = self.calls[left].iter().cloned().chain(turned).collect_vec();
                let guess = self.guess(left, name, Claim::Same(both, Strength::Both));
                found.extend(self.compare(guess, samples, is_meant));
            }
        }
        found
    }

    /// A user's equation, on arguments of any kind.
    pub fn lemma(&mut self, conjecture: Conjecture) -> Comparison {
        let types = conjecture.params.iter().map(|(_, ty)| ty.clone()).collect_vec();
        self.worlds.iter_mut().for_each(World::refuel);
        let samples = (0..self.worlds.len() * 12).filter_map(|nth| {
            let world = nth % self.worlds.len();
            let args = types.iter().map(|ty| self.any(world, ty)).collect::<Option<_>>()?;
            self.sample(world, args, &types, conjecture.guard.as_ref())
                .filter(|it| it.is_in(&conjecture.domain))
        });
        let samples = samples.collect();
        self.compare(conjecture, samples, true).expect("it is meant")
    }

    /// Unless it is meant, `None` if the values differ anywhere, or are nowhere the same.
    fn compare(
        &mut self,
        conjecture: Conjecture,
        samples: Vec<Sample>,
        is_meant: bool,
    ) -> Option<Comparison> {
        let mut tests = Vec::new();
        for some in samples.chunks(100) {
            let [a, b] = [0, 1].map(|side| self.outcomes(&conjecture.claim.codes()[side], some));
            for (sample, a, b) in itertools::izip!(some, a, b) {
                (is_meant || !sample.is_seen || a.is_err() || b.is_err() || a == b).then_some(())?;
                tests.push((sample.clone(), [a, b]));
            }
        }
        let has_value = tests.iter().any(|(_, [a, b])| a.is_ok() && a == b);
        (is_meant || has_value).then_some(Comparison { conjecture, tests })
    }
}

impl Comparison {
    /// Whether both sides had one value on every sample.
    pub fn always_holds(&self) -> bool {
        self.tests.iter().all(|(_, [a, b])| a.is_ok() && a == b)
    }

    pub fn fail_alike(&self) -> bool {
        self.tests.iter().all(|(_, [a, b])| a.as_ref().err() == b.as_ref().err())
    }

    /// In this strength, wherever the samples allow it.
    pub fn conjecture(&self, strength: Strength) -> Option<Conjecture> {
        let tests = self.tests.iter().map(|(sample, both)| {
            let (from, to) = (&both[strength.side()], &both[1 - strength.side()]);
            let says_nothing = match strength {
                Strength::Ends(_) => *from == Err(Halt::Cycle),
                Strength::Value(_) => from.is_err(),
                Strength::Both => from.is_err() || to.is_err(),
            };
            (sample, says_nothing || from == to || both.contains(&Err(Halt::Limit)))
        });
        let tests = tests.collect_vec();
        let mut conjecture = self.conjecture.clone();
        if tests.iter().any(|(_, passed)| !passed) {
            conjecture.domain = narrowed(&conjecture, &tests)?;
        }
        if let Claim::Same(_, own) = &mut conjecture.claim {
            *own = strength;
        }
        Some(conjecture)
    }
}
