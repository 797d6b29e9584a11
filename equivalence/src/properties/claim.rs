//! One property as a pair: its outcome on the left, and `true` on the right.

use super::arguments::{Parameters, has_no_null};
use super::implementation::{Implementation, hand_over};
use super::watcher::Asker;
use crate::answer::{Answer, Answers, Asking, Built, Sign};
use crate::pair::{Pair, Sampled, Using};
use crate::pairs::{Reach, Side, for_the_oracle};
use crate::watch::{Query, Site, Watcher};
use agoracle_fuzz::shrink::greedily;
use agoracle_fuzz::trees::{Mentions, Scalars, Space, is_few, simpler_arguments};
use agoracle_oracle::explain::explain;
use agoracle_syntax::ag::{AttrId, Grammar, Property, with_properties};
use agoracle_syntax::data::Scope;
use agoracle_syntax::{
    Diagnostic, Diagnostics, Limits, NodeId, Outcome, Question, Symbol, Tree, Type, Value,
};
use itertools::Itertools;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// A tree that has more tuples of arguments is tried with so many, and counts as open.
const MOST_TUPLES: u128 = 100_000;
/// Of what a false property read, so much is shown.
const MOST_READS: usize = 8;

/// A grammar's properties, and what they are checked against.
pub struct Claims<'a> {
    pub grammar: &'a Grammar,
    /// All of them if there is none.
    pub names: &'a [String],
    /// A Boolean attribute that must hold at the root.
    pub assume: Option<&'a str>,
    pub implementation: Option<Arc<dyn Implementation>>,
    pub limits: Limits,
}

pub struct Claim {
    pub property: Property,
    space: Arc<Space>,
    pub(super) parameters: Parameters,
    pub(super) holds: Side,
    pub(super) premise: Option<Side>,
    pub(super) assumption: Option<Side>,
    /// With the attributes that it answers.
    pub(super) implementation: Option<(Arc<dyn Implementation>, Vec<AttrId>)>,
    pub(super) limits: Limits,
    pub(crate) most_tuples: u128,
    /// Whether the implementation has answered the property anything.
    pub(super) was_answered: AtomicBool,
    /// For each site of `holds`, whether some question has reached it.
    pub(super) reached: Mutex<Vec<bool>>,
    /// Which outcomes other than `true` count against it. For a property all do.
    pub(crate) refuted_by: fn(&Outcome) -> bool,
    /// Whether it says nothing where its premise has no value, as a lemma does.
    pub(crate) is_guarded: bool,
}

impl Claims<'_> {
    pub fn each(self) -> Result<Vec<Claim>, Diagnostics> {
        let (mut grammar, mut properties) = with_properties(self.grammar)?;
        let declared = properties.iter().map(|property| &*property.name).collect_vec();
        if declared.is_empty() {
            let help =
                "declare one, as in `property named(u: Node) = u is Use implies u.decl != null;`";
            return Err(Diagnostic::plain("the grammar has no property").with_help(help).into());
        }
        if let Some(name) = self.names.iter().find(|name| !declared.contains(&name.as_str())) {
            let problem = Diagnostic::plain(format!("the grammar has no property `{name}`"));
            let help = format!("it has {}", declared.join(", "));
            return Err(problem.with_help(help).suggesting(name, declared).into());
        }
        let is_chosen = |name: &str| self.names.iter().any(|chosen| chosen == name);
        properties.retain(|property| self.names.is_empty() || is_chosen(&property.name));

        let space = space(&grammar);
        let implementation = self.implementation.map(|implementation| {
            let names = implementation.attributes().into_iter();
            let attrs = names.filter_map(|name| grammar.attribute_named(&name)).collect_vec();
            hand_over(&mut grammar, &attrs);
            (implementation, attrs)
        });
        let assumed = self.assume.map(|name| assumption(&grammar, name)).transpose()?;
        let grammar = Arc::new(grammar);
        let claim = |property| Claim {
            implementation: implementation.clone(),
            ..Claim::within(space.clone(), &grammar, property, assumed, self.limits)
        };
        Ok(properties.into_iter().map(claim).collect())
    }
}

fn space(grammar: &Grammar) -> Arc<Space> {
    let mut scalars = Scalars::of_grammars_and(&[grammar], &[]);
    scalars.widen(Mentions::of(&[grammar]), |_| true);
    Arc::new(Space::new(&grammar.shape, scalars))
}

fn assumption(grammar: &Grammar, name: &str) -> Result<AttrId, Diagnostic> {
    let is_fit = |&attr: &AttrId| {
        grammar.attribute(attr).ty == Type::Bool && grammar.attribute(attr).params.is_empty()
    };
    grammar.attribute_named(name).filter(is_fit).ok_or_else(|| {
        let message = format!("there is no Bool attribute `{name}` without parameters to assume");
        Diagnostic::plain(message).suggesting(name, grammar.attributes.iter().map(|it| &*it.name))
    })
}

impl Claim {
    pub(crate) fn new(
        grammar: &Arc<Grammar>,
        property: Property,
        assumed: Option<AttrId>,
        limits: Limits,
    ) -> Claim {
        Claim::within(space(grammar), grammar, property, assumed, limits)
    }

    fn within(
        space: Arc<Space>,
        grammar: &Arc<Grammar>,
        property: Property,
        assumed: Option<AttrId>,
        limits: Limits,
    ) -> Claim {
        let side = |attr| Side::new(grammar.clone(), &[attr], None);
        let id = |name: &Symbol| grammar.attribute_named(name).expect("it is declared");
        let types = agoracle_syntax::ag::parameter_types(grammar, id(&property.holds));
        Claim {
            space,
            parameters: Parameters::of(types),
            holds: side(id(&property.holds)),
            premise: property.premise.as_ref().map(id).map(side),
            assumption: assumed.map(side),
            implementation: None,
            limits,
            most_tuples: MOST_TUPLES,
            was_answered: AtomicBool::new(false),
            reached: Mutex::default(),
            refuted_by: |_| true,
            is_guarded: false,
            property,
        }
    }

    pub(super) fn grammar(&self) -> &Arc<Grammar> {
        &self.holds.grammar
    }

    pub(super) fn question(&self, side: &Side, args: Vec<Value>) -> Question {
        side.question(side.attr, Tree::ROOT, &args)
    }

    /// The attributes that it may read: those that the implementation answers, and the others.
    pub(super) fn sources(&self) -> Option<[Vec<Symbol>; 2]> {
        let (_, outside) = self.implementation.as_ref()?;
        let reach = Reach::of(self.grammar(), &[self.holds.attr]).names;
        let read = (0..).zip(&self.grammar().attributes);
        let read = read.filter(|(attr, one)| *attr != self.holds.attr && reach.contains(&one.name));
        let (theirs, ours): (Vec<_>, Vec<_>) = read.partition(|(attr, _)| outside.contains(attr));
        Some([theirs, ours].map(|all| all.into_iter().map(|(_, it)| it.name.clone()).collect()))
    }

    pub(super) fn never_asked_outside(&self) -> bool {
        self.implementation.is_some() && !self.was_answered.load(Relaxed)
    }

    /// The last values that a question read, or that the implementation gave for it.
    pub(super) fn reads(&self, tree: &Tree, question: &Question) -> Vec<String> {
        let scope = Scope::new(self.grammar(), tree).brief();
        let lines = if self.implementation.is_some() {
            Asker::new(self, Using::Fast).given_for(tree, question)
        } else {
            let why = explain(self.grammar(), tree, question, for_the_oracle(self.limits));
            let rows = why.fold(why.demands.len().min(1_000), None).into_iter();
            let direct = rows.filter(|row| row.depth == 1).filter_map(|row| row.demand);
            let line = |demand: usize| {
                let (read, value) = (&why.demands[demand].occurrence, &why.demands[demand].answer);
                let at = read.node.as_ref().map(|node| format!(" at {}", scope.path(node)));
                let call = scope.call_text(&read.name, &read.args) + &at.unwrap_or_default();
                Some(format!("{call} = {}", scope.value_text(value.value()?)))
            };
            direct.filter_map(line).collect()
        };
        lines.into_iter().unique().tail(MOST_READS).collect()
    }

    fn simplest(&self, asker: &mut Asker, query: Query, sign: &Sign) -> Query {
        if self.parameters.others.iter().all(is_few) {
            return query;
        }
        greedily(query, |Query { at, args, .. }, from| {
            let simpler = simpler_arguments(args, &self.parameters.others);
            let simpler = simpler.filter(|args| args.iter().all(has_no_null));
            let mut simpler =
                simpler.map(|args| Query { at: *at, attr: 0, args }).enumerate().skip(from);
            simpler.find(|(_, simpler)| asker.sign(simpler).is_ok_and(|it| it == *sign))
        })
    }
}

impl Pair for Claim {
    fn space(&self) -> &Space {
        self.implementation.as_ref().map_or(&self.space, |(outside, _)| outside.space())
    }

    /// Only the answer that decides what the tree shows.
    fn answers(&self, tree: &Tree, using: Using, asking: Asking) -> Result<Answers, String> {
        let mut asker = Asker::new(self, Using::Fast);
        if !asker.load(tree)? {
            return Ok(Answers::Given(Vec::new()));
        }
        if let Some(outcome) = asker.unless_assumed()? {
            return Ok(Answers::NotAssumed(outcome));
        }
        let (sign, query) = asker.worst(tree, asking)?;
        let mut answer = Answer::new(
            Tree::ROOT,
            Default::default(),
            [(); 2].map(|()| Outcome::Value(Value::Eod)),
        );
        match (&sign, query) {
            (Sign::Differ | Sign::OneSided(_), Some(query)) => {
                let query = self.simplest(&mut asker, query, &sign);
                let question = self.question(&self.holds, self.parameters.args(&query));
                let mut asker = Asker::new(self, using);
                asker.load(tree)?;
                if let Some(outcome) = asker.confirm_assumed(tree)? {
                    return Ok(Answers::NotAssumed(outcome));
                }
                match asker.in_full(tree, &self.holds, &question)? {
                    Ok(outcome) => answer.outcomes = [outcome, Outcome::Value(Value::Bool(true))],
                    Err(obstacle) => answer.built = Built::Unknown(obstacle),
                }
                answer.at = query.at;
                answer.asked[0] =
                    self.scope(0, tree).call_text(&self.property.name, &question.args);
                answer.questions = Some([question.clone(), question]);
            }
            (Sign::Agree(true), _) => answer.built = Built::Same,
            (Sign::Agree(false), _) => {}
            (Sign::Open(obstacle), _) => answer.built = Built::Unknown(obstacle.clone()),
            _ => return Ok(Answers::Given(Vec::new())),
        }
        Ok(Answers::Given(vec![answer]))
    }

    fn has_more_questions(&self) -> bool {
        !self.parameters.others.iter().all(is_few)
    }

    fn sampled(&self) -> Sampled {
        let mut sampled =
            self.implementation.as_ref().map(|(it, _)| it.sampled()).unwrap_or_default();
        let types = self
            .parameters
            .others
            .iter()
            .filter(|ty| !is_few(ty))
            .unique_by(|ty| ty.lowered())
            .join(", ");
        let which =
            format!("of {types}, the simplest and each tree's own, and others on some trees");
        sampled.extend(self.has_more_questions().then(|| ("arguments".into(), which)));
        sampled
    }

    fn samples(&self) -> &[Tree] {
        self.implementation.as_ref().map_or(&[], |(outside, _)| outside.samples())
    }

    fn is_confirmed_by_the_oracle(&self) -> bool {
        self.implementation.is_none()
    }

    fn why_passed_over(&self) -> &'static str {
        "the project's parser or constructors never build them"
    }

    fn source(&self, tree: &Tree, node: NodeId) -> Option<(String, Option<Range<usize>>)> {
        let printed = self.grammar().concrete.print(&self.grammar().shape, tree)?;
        let is_about_a_node = self.property.params.iter().any(|param| param.ty == Type::Node);
        let range = printed.ranges.get(node as usize).filter(|_| is_about_a_node).cloned();
        Some((printed.text, range))
    }

    fn scope<'a>(&'a self, _: usize, tree: &'a Tree) -> Scope<'a> {
        Scope::new(self.grammar(), tree)
    }

    /// What an implementation reads cannot be seen.
    fn watcher(&self) -> Option<Box<dyn Watcher + '_>> {
        self.implementation.is_none().then(|| Box::new(Asker::new(self, Using::Fast)) as _)
    }

    fn sites(&self) -> Vec<Site> {
        self.holds.sites("left").filter(|_| self.implementation.is_none()).collect()
    }
}
