//! A program as Prolog: a predicate for each judgement, and a clause for each rule.

use crate::prolog::{self, atom, clause, term, when_known};
use agoracle_syntax::Tree;
use agoracle_syntax::typol::{Goal, JudgementId, Program, Rule, Sequent, Term, VarId};
use itertools::Itertools;

const MAIN: &str = "\
% A proof leaves no functor waiting and no variable in its answer.
answer(Answer) :- call_residue_vars(goal(Answer), Waiting), Waiting == [], ground(Answer).

main :-
    set_prolog_flag(occurs_check, true),
    (   answer(Answer)
    ->  json_line([outcome-\"value\", value-Answer])
    ;   json_line([outcome-\"error\", code-\"no-proof\"])
    ).";

pub fn to_prolog(program: &Program, input: Option<&Tree>) -> String {
    let mut clauses = Vec::new();
    for (id, judgement) in program.judgements.iter().enumerate() {
        let arity = 1 + judgement.inherited.len() + judgement.synthesized.len();
        clauses.push(format!(
            "% {}\n:- dynamic {}/{arity}.",
            judgement.text,
            predicate(program, id)
        ));
        clauses.extend(
            judgement
                .rules
                .iter()
                .map(|&rule| Clause { program, rule: &program.rules[rule] }.text()),
        );
    }
    let results = (0..program.judgements[program.goal].synthesized.len())
        .map(|at| format!("R{at}"))
        .collect_vec();
    let answer = match &results[..] {
        [] => "true".into(),
        [only] => only.clone(),
        several => format!("t({})", several.join(", ")),
    };
    let positions =
        program.goal_inherited.iter().map(term).chain(["node(0)".into()]).chain(results);
    let goal = format!("{}({})", predicate(program, program.goal), positions.format(", "));
    clauses.extend([clause(&format!("goal({answer})"), &[goal]), MAIN.into()]);
    prolog::program(&program.grammar, clauses, input)
}

fn predicate(program: &Program, judgement: JudgementId) -> String {
    atom(&format!("judge_{}_{judgement}", program.judgements[judgement].stem()))
}

struct Clause<'p> {
    program: &'p Program,
    rule: &'p Rule,
}

impl Clause<'_> {
    fn text(&self) -> String {
        let goals = self.rule.premises.iter().map(|premise| self.goal(&premise.goal)).collect_vec();
        format!(
            "% rule {}\n{}",
            self.rule.name,
            clause(&self.sequent(&self.rule.conclusion), &goals)
        )
    }

    fn goal(&self, goal: &Goal) -> String {
        let (rules, grammar) = (&self.program.rules, &self.program.grammar);
        let is_safe = rules.iter().all(|rule| rule.unsafe_variables.is_empty());
        let mut needs = goal.needs();
        let text = match goal {
            Goal::Sequent(sequent) => {
                let judgement = &self.program.judgements[sequent.judgement];
                if judgement.tree_sort().is_none() && !is_safe {
                    needs.clear();
                } else if judgement.set.is_none() || !is_safe {
                    needs = sequent.subject.variables();
                }
                self.sequent(sequent)
            }
            Goal::Match { node, sort, fields } if fields.is_empty() => {
                format!(
                    "ag_is({}, {}, true)",
                    self.variable(*node),
                    prolog::kinds(grammar, &sort.kinds)
                )
            }
            Goal::Match { node, sort, fields } => {
                format!(
                    "tree_node({}, {}, [{}])",
                    self.variable(*node),
                    atom(&sort.name),
                    self.terms(fields)
                )
            }
            Goal::Apply { functor, args, result, .. } => {
                let args = args.iter().map(|&arg| self.variable(arg)).collect_vec();
                prolog::call(grammar, *functor, &args, &self.term(result))
            }
        };
        // In a safe, noncircular program the order of the premises is all that is needed.
        if is_safe && rules.iter().all(|rule| !rule.is_circular) {
            return text;
        }
        when_known(&needs.into_iter().unique().map(|id| self.variable(id)).collect_vec(), text)
    }

    fn sequent(&self, sequent: &Sequent) -> String {
        let positions =
            sequent.inherited.iter().chain([&sequent.subject]).chain(&sequent.synthesized);
        format!("{}({})", predicate(self.program, sequent.judgement), self.terms(positions))
    }

    fn variable(&self, id: VarId) -> String {
        prolog::variable(&self.rule.variables[id].name, id)
    }

    fn terms<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> String {
        terms.into_iter().map(|one| self.term(one)).join(", ")
    }

    fn term(&self, one: &Term) -> String {
        match one {
            Term::Variable(id) => self.variable(*id),
            Term::Constant(value) => term(value),
            Term::Tuple(parts) => format!("t({})", self.terms(parts)),
            Term::List(items, None) => format!("[{}]", self.terms(items)),
            Term::List(items, Some(rest)) => format!("[{}|{}]", self.terms(items), self.term(rest)),
        }
    }
}
