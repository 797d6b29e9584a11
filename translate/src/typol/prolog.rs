//! A program as Prolog: a predicate for each judgement, and a clause for each rule.

use crate::prolog::{self, atom, clause, term, when_known};
use agoracle_syntax::typol::{Goal, JudgementId, Program, Rule, Sequent, Term, VarId};
use agoracle_syntax::{Tree, Value};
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

const TERMS: &str = "\
term_instance(Term, Kept, Copy) :- term_variables(Kept, Same), copy_term_nat(Same-Term, Same-Copy).

number_variables(Answer) :- term_variables(Answer, Free), foldl(number_variable, Free, 0, _).
number_variable(variable(Number), Number, Next) :- Next is Number + 1.";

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
    let mut goals = vec![goal];
    if !program.terms.is_empty() {
        goals.push(format!("number_variables({answer})"));
        clauses.push(TERMS.into());
    }
    clauses.extend([clause(&format!("goal({answer})"), &goals), MAIN.into()]);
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
            Goal::Unify { term, kept: None, result } => {
                return format!("{} = {}", self.term(result), self.term(term));
            }
            Goal::Unify { term, kept: Some(kept), result } => {
                return format!("term_instance({})", self.terms([term, kept, result]));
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
        // In a safe, noncircular program the order of the premises is all that is needed,
        // unless a value comes out of a term.
        if is_safe && rules.iter().all(|rule| !rule.is_circular) && self.program.terms.is_empty() {
            return text;
        }
        needs.retain(|&variable| !self.rule.is_open(variable));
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
            Term::Built(constructor, args) => {
                let name = &self.program.terms.constructors[*constructor].name;
                format!("term({}, [{}])", term(&Value::Text(name.clone())), self.terms(args))
            }
            Term::List(items, None) => format!("[{}]", self.terms(items)),
            Term::List(items, Some(rest)) => format!("[{}|{}]", self.terms(items), self.term(rest)),
        }
    }
}
