//! The classes of programs: Definitions 3, 5 and 7.

use super::conditional::{Formula, Production, Step, production};
use super::exclusion::{self, Fact};
use agoracle_syntax::ag::Unparser;
use agoracle_syntax::typol::{Goal, JudgementId, Program, Rule, variables_of};
use agoracle_syntax::{Span, Symbol};
use itertools::Itertools;
use std::collections::BTreeSet;

#[derive(Clone, Debug)]
pub enum Property {
    Holds,
    Broken(Breach),
    Undecided(Breach),
}

/// A rule that keeps a program out of a class.
#[derive(Clone, Debug)]
pub struct Breach {
    pub rule: Symbol,
    pub span: Span,
    /// Goes on from "rule `name`".
    pub reason: String,
}

#[derive(Clone, Debug)]
pub struct Classes {
    pub safe: Property,
    pub decreasing: Property,
    pub linear: Property,
    pub deterministic: Property,
    pub pseudo_deterministic: Property,
    /// Where this is broken the program is pseudo-circular.
    pub noncircular: Property,
}

impl Breach {
    pub fn new(rule: &Rule, reason: impl Into<String>) -> Breach {
        Breach { rule: rule.name.clone(), span: rule.span.clone(), reason: reason.into() }
    }
}

impl std::fmt::Display for Breach {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "rule `{}` ({}) {}", self.rule, self.span, self.reason)
    }
}

impl Property {
    pub fn breach(&self) -> Option<&Breach> {
        match self {
            Property::Holds => None,
            Property::Broken(breach) | Property::Undecided(breach) => Some(breach),
        }
    }

    fn unless(breach: Option<Breach>) -> Property {
        breach.map_or(Property::Holds, Property::Broken)
    }
}

pub fn classify(program: &Program) -> Classes {
    Analysis::new(program).classes()
}

/// A program with its conditional grammar. Productions and facts are numbered as the rules are.
pub struct Analysis<'p> {
    pub program: &'p Program,
    pub productions: Vec<Production<'p>>,
    pub facts: Vec<Vec<Fact>>,
}

impl<'p> Analysis<'p> {
    pub fn new(program: &'p Program) -> Self {
        let productions = program.rules.iter().map(|rule| production(program, rule)).collect_vec();
        let facts =
            exclusion::facts(&program.grammar, &Unparser::new(&program.grammar), &productions);
        Analysis { program, productions, facts }
    }

    pub fn classes(&self) -> Classes {
        let rules = || self.program.rules.iter();
        let circular = rules().find(|rule| rule.is_circular);
        let safe = Property::unless(rules().find_map(unsafe_variable));
        Classes {
            decreasing: Property::unless(
                self.productions.iter().find_map(|one| self.increase(one)),
            ),
            linear: Property::unless(rules().find_map(repeated_variable)),
            deterministic: self.determinism(&safe),
            pseudo_deterministic: Property::unless(self.shared_subject()),
            noncircular: Property::unless(circular.map(|rule| {
                Breach::new(rule, "gives a premise what depends on that premise's own results")
            })),
            safe,
        }
    }

    fn is_structural(&self, judgement: JudgementId) -> bool {
        self.program.judgements[judgement].set.is_none()
    }

    /// Definition 5: the subjects of the premises are proper subterms of the rule's.
    /// The auxiliary sets count as functors.
    fn increase(&self, production: &Production) -> Option<Breach> {
        let sequents =
            production.rule.premises.iter().filter(|one| matches!(one.goal, Goal::Sequent(_)));
        let (_, premise) = calls(production).zip(sequents).find(|((judgement, given), _)| {
            self.is_structural(production.rule.conclusion.judgement)
                && self.is_structural(*judgement)
                && !given[0].is_within(&Formula::Subject)
        })?;
        let text = &production.rule.written[premise.origin].text;
        Some(Breach::new(
            production.rule,
            format!("has the premise `{text}`, whose subject is no proper subterm"),
        ))
    }

    /// The pairs of rules of one judgement that a node of one kind may meet.
    fn rivals(&self) -> impl Iterator<Item = (usize, usize)> {
        let pairs =
            self.program.judgements.iter().flat_map(|one| {
                one.rules.iter().copied().array_combinations().map(|[a, b]| (a, b))
            });
        pairs.filter(|&(a, b)| exclusion::share_a_kind(&self.productions[a], &self.productions[b]))
    }

    fn rivalry(&self, (a, b): (usize, usize), relation: &str) -> Breach {
        Breach::new(
            &self.program.rules[b],
            format!("{relation} rule `{}`", self.program.rules[a].name),
        )
    }

    /// Definition 5: all rules outside the auxiliary sets have different subjects.
    fn shared_subject(&self) -> Option<Breach> {
        let pair = self.rivals().find(|&(a, b)| {
            self.is_structural(self.program.rules[a].conclusion.judgement)
                && !exclusion::have_different_subjects(&self.facts[a], &self.facts[b])
        })?;
        Some(self.rivalry(pair, "has a subject in common with"))
    }

    /// Definition 5: only one rule can apply at each step. This is undecidable in general.
    fn determinism(&self, safe: &Property) -> Property {
        let is_open = |&(a, b): &(usize, usize)| {
            exclusion::conflicts(&self.facts[a], &self.facts[b]).next().is_none()
        };
        let open = self.rivals().filter(is_open).collect_vec();
        let is_sure = |&&(a, b): &&(usize, usize)| {
            exclusion::surely_overlap(&self.productions[a], &self.productions[b])
        };
        match (open.iter().find(is_sure), open.first(), safe.breach()) {
            (Some(&pair), ..) => {
                Property::Broken(self.rivalry(pair, "suits some sequent together with"))
            }
            (None, Some(&pair), _) => {
                Property::Undecided(self.rivalry(pair, "is not seen to exclude"))
            }
            (None, None, Some(breach)) => Property::Undecided(breach.clone()),
            (None, None, None) => Property::Holds,
        }
    }

    /// A rule on a recursion in which no one position gets smaller at every call.
    pub fn endless_recursion(&self) -> Option<Breach> {
        let reached =
            (0..self.program.judgements.len()).map(|one| self.reached_from(one)).collect_vec();
        for (judgement, others) in reached.iter().enumerate() {
            let is_in_recursion =
                |one: JudgementId| others.contains(&one) && reached[one].contains(&judgement);
            let mut shrinking: Option<BTreeSet<usize>> = None;
            for production in
                self.productions.iter().filter(|one| is_in_recursion(one.rule.conclusion.judgement))
            {
                for (_, given) in calls(production).filter(|(callee, _)| is_in_recursion(*callee)) {
                    let own =
                        std::iter::once(Formula::Subject).chain((0..).map(Formula::Inherited));
                    let smaller = given.iter().zip(own).positions(|(new, old)| new.is_within(&old));
                    let so_far = |position: &usize| {
                        shrinking.as_ref().is_none_or(|all| all.contains(position))
                    };
                    shrinking = Some(smaller.filter(so_far).collect());
                    if shrinking.as_ref().is_some_and(BTreeSet::is_empty) {
                        return Some(Breach::new(
                            production.rule,
                            "recurses, and no position is seen to get smaller",
                        ));
                    }
                }
            }
        }
        None
    }

    fn reached_from(&self, judgement: JudgementId) -> BTreeSet<JudgementId> {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![judgement]);
        while let Some(next) = pending.pop() {
            let rules = self.program.judgements[next].rules.iter();
            let callees =
                rules.flat_map(|&rule| calls(&self.productions[rule])).map(|(callee, _)| callee);
            pending.extend(callees.filter(|&callee| reached.insert(callee)));
        }
        reached
    }
}

/// Each sequent among the premises: its judgement, then its subject and inherited leaves.
pub fn calls<'a>(
    production: &'a Production,
) -> impl Iterator<Item = (JudgementId, Vec<&'a Formula>)> {
    production.steps.iter().filter_map(|step| match step {
        Step::Judge { judgement, subject, inherited } => {
            Some((*judgement, std::iter::once(subject).chain(inherited).collect()))
        }
        _ => None,
    })
}

/// Definition 3: each variable in an output position occurs in some input position.
fn unsafe_variable(rule: &Rule) -> Option<Breach> {
    let name = &rule.variables[*rule.unsafe_variables.first()?].name;
    Some(Breach::new(rule, format!("has `{name}` in no input position")))
}

/// Definition 5: the synthesized positions of the premises have no variable in common.
fn repeated_variable(rule: &Rule) -> Option<Breach> {
    let synthesized = rule.premises.iter().flat_map(|premise| match &premise.goal {
        Goal::Sequent(sequent) => variables_of(&sequent.synthesized),
        _ => Vec::new(),
    });
    let name = &rule.variables[synthesized.duplicates().next()?].name;
    Some(Breach::new(
        rule,
        format!("has `{name}` twice in the synthesized positions of its premises"),
    ))
}
