//! Section 3.2's mixed strategy: a program with terms as one without, in which every position is
//! pre-saturated, and which lists the equations that a unifier is to solve.
//!
//! A number takes the place of each term. Two more positions go through the proof in the order of
//! the search: the last number in use, and the equations so far, the latest first. An equation is
//! a word, a list of numbers, and a list for each of [`Terms::plain_types`]:
//!
//! - `("=", [a, b])`;
//! - `("Arrow", [t, a, b])` for t = Arrow(a, b), with any other arguments in the further lists;
//! - `("instance", [t, s, ..kept])`.
//!
//! The search unifies a conclusion before it proves the premises, and `instance` can tell. So a
//! synthesized term is numbered by whoever asks for it, and becomes an inherited position.

use agoracle_analysis::typol::Breach;
use agoracle_syntax::ag::Local;
use agoracle_syntax::ag::ty::Ty;
use agoracle_syntax::typol::*;
use agoracle_syntax::{Type, Value};
use itertools::Itertools;
use std::collections::{HashMap, HashSet};

/// The error names a rule in which more than the terms depends on unification.
pub(super) fn saturated(program: &Program) -> Result<Program, Breach> {
    let goals = || program.rules.iter().flat_map(|rule| &rule.premises).map(|one| &one.goal);
    let is_ordered = goals().any(|goal| matches!(goal, Goal::Unify { kept: Some(_), .. }));
    let unifies = judgements_that_unify(program);
    let plain = program.terms.plain_types();
    let columns =
        [&Ty::Int].into_iter().chain(plain.iter().copied()).map(|ty| Ty::list(ty.clone()));
    let equations = Ty::list(Ty::tuple([Ty::Str].into_iter().chain(columns)));

    let mut judgements = program.judgements.clone();
    for (judgement, _) in judgements.iter_mut().zip(&unifies).filter(|(_, unifies)| **unifies) {
        let Declared { inherited, subject, synthesized } = &judgement.declared;
        let (terms, others): (Vec<_>, Vec<_>) = synthesized.iter().partition(|ty| is_term(ty));
        let numbered = |types: Vec<&Ty>| {
            let all = types.into_iter().chain([&Ty::Int, &equations]);
            all.map(|ty| with_terms_as(ty, &Ty::Int)).collect_vec()
        };
        judgement.inherited = numbered(inherited.iter().chain(terms).collect());
        judgement.synthesized = numbered(others);
        judgement.subject = with_terms_as(subject, &Ty::Int);
        judgement.declared = Declared {
            inherited: judgement.inherited.iter().map_into().collect(),
            subject: (&judgement.subject).into(),
            synthesized: judgement.synthesized.iter().map_into().collect(),
        };
    }
    let rules = program.rules.iter().map(|rule| {
        if !unifies[rule.conclusion.judgement] {
            return Ok(rule.clone());
        }
        let variables = rule.variables.iter().zip(&rule.types);
        let variables =
            variables.map(|(one, ty)| Local { ty: with_terms_as(ty, &Ty::Int), ..one.clone() });
        let separator = Separator {
            program,
            rule,
            unifies: &unifies,
            plain: &plain,
            is_ordered,
            equations_type: equations.lowered(),
            variables: variables.collect(),
            premises: Vec::new(),
            origin: rule.written.len() - 1,
            known: HashSet::new(),
            aliases: HashMap::new(),
            last_number: 0,
            equations: Term::List(Vec::new(), None),
            matched: Vec::new(),
            pending: Vec::new(),
        };
        separator.separate().map_err(|reason| Breach::new(rule, reason))
    });

    let results = &program.judgements[program.goal].declared.synthesized;
    let asked = results.iter().filter(|ty| is_term(ty)).count();
    let numbers = (1..=asked).chain([asked]).map(Value::number);
    let given = program.goal_inherited.iter().cloned().chain(numbers).chain([Value::list([])]);
    Ok(Program {
        grammar: program.grammar.clone(),
        terms: Terms::default(),
        judgements,
        rules: rules.try_collect()?,
        goal: program.goal,
        goal_inherited: given.collect(),
        file: program.file.clone(),
    })
}

fn is_term(ty: &Ty) -> bool {
    matches!(ty, Ty::Named(..))
}

/// The goal, those that have terms in their positions or their rules, and those that call on one.
fn judgements_that_unify(program: &Program) -> Vec<bool> {
    let has_terms = |Judgement { declared, .. }: &Judgement| {
        declared
            .inherited
            .iter()
            .chain(&declared.synthesized)
            .chain([&declared.subject])
            .any(is_open)
    };
    let mut unifies = program.judgements.iter().map(has_terms).collect_vec();
    unifies[program.goal] = true;
    while let Some(rule) = program.rules.iter().find(|rule| {
        !unifies[rule.conclusion.judgement]
            && rule.premises.iter().any(|premise| match &premise.goal {
                Goal::Sequent(sequent) => unifies[sequent.judgement],
                other => matches!(other, Goal::Unify { .. }),
            })
    }) {
        unifies[rule.conclusion.judgement] = true;
    }
    unifies
}

/// Why a rule cannot be separated. It goes on from "rule `name`".
type Separated<T> = Result<T, String>;

const OUT_OF_ORDER: &str = "unifies sooner than attributes could, which `instance` may notice";

struct Separator<'a> {
    program: &'a Program,
    rule: &'a Rule,
    unifies: &'a [bool],
    plain: &'a [&'a Ty],
    /// Whether the order of the equations matters.
    is_ordered: bool,
    equations_type: Type,
    variables: Vec<Local>,
    premises: Vec<Premise>,
    origin: usize,
    known: HashSet<VarId>,
    /// What `:=` has made of the variables for lists and tuples of terms.
    aliases: HashMap<VarId, Term>,
    last_number: VarId,
    equations: Term,
    /// The numbers that came in at input positions, each with the term that stands there.
    matched: Vec<(VarId, &'a Term)>,
    /// Equations that are not yet in the list.
    pending: Vec<Term>,
}

impl<'a> Separator<'a> {
    fn separate(mut self) -> Separated<Rule> {
        let (rule, own) = (self.rule, &self.rule.conclusion);
        if self.is_ordered && rule.is_circular {
            return Err(OUT_OF_ORDER.into());
        }
        let (asked, results) = self.synthesized(own);
        let subject = self.input(&own.subject)?;
        let mut inherited: Vec<Term> =
            own.inherited.iter().chain(asked).map(|one| self.input(one)).try_collect()?;
        inherited.extend(self.receive());
        let (matches, others) = rule.premises.split_at(rule.subject_matches);
        matches.iter().for_each(|premise| self.keep(premise));
        self.unify_matched()?;
        for premise in others {
            self.origin = premise.origin;
            match &premise.goal {
                Goal::Sequent(sequent) if self.unifies[sequent.judgement] => {
                    self.sequent(sequent)?
                }
                Goal::Unify { term, kept: None, result } => self.unify(result, term)?,
                Goal::Unify { term, kept: Some(kept), result } => {
                    let (term, kept, copy) =
                        (self.output(term)?, self.output(kept)?, self.new_number());
                    self.list_pending()?;
                    let numbers = Term::List(vec![Term::Variable(copy), term], Some(kept.into()));
                    self.state("instance", numbers, &[]);
                    self.matched.push((copy, result));
                    self.unify_matched()?;
                }
                _ => self.keep(premise),
            }
        }
        self.origin = rule.written.len() - 1;
        let mut synthesized: Vec<Term> =
            results.into_iter().map(|one| self.output(one)).try_collect()?;
        self.known.extend(0..self.variables.len());
        synthesized.extend(self.pass_on()?);

        let conclusion = Sequent { judgement: own.judgement, inherited, subject, synthesized };
        let (variables, premises) = (self.variables, self.premises);
        let mut separated =
            Rule { variables, conclusion, premises, is_circular: false, ..rule.clone() };
        schedule(&mut separated);
        match separated.unsafe_variables.iter().find(|one| !rule.unsafe_variables.contains(one)) {
            Some(&one) => Err(format!("has `{}` only from a term", separated.variables[one].name)),
            None => Ok(separated),
        }
    }

    /// The synthesized positions that are terms, and the others.
    fn synthesized(&self, sequent: &'a Sequent) -> (Vec<&'a Term>, Vec<&'a Term>) {
        let types = &self.program.judgements[sequent.judgement].declared.synthesized;
        let typed = sequent.synthesized.iter().zip(types);
        typed.partition_map(|(one, ty)| match is_term(ty) {
            true => itertools::Either::Left(one),
            false => itertools::Either::Right(one),
        })
    }

    fn keep(&mut self, premise: &Premise) {
        self.known.extend(premise.goal.gives());
        self.premises.push(premise.clone());
    }

    fn sequent(&mut self, sequent: &'a Sequent) -> Separated<()> {
        let (asked, results) = self.synthesized(sequent);
        let subject = self.output(&sequent.subject)?;
        let mut inherited: Vec<Term> =
            sequent.inherited.iter().chain(asked).map(|one| self.output(one)).try_collect()?;
        inherited.extend(self.pass_on()?);
        let mut synthesized: Vec<Term> =
            results.into_iter().map(|one| self.input(one)).try_collect()?;
        synthesized.extend(self.receive());
        let goal = Goal::Sequent(Sequent {
            judgement: sequent.judgement,
            inherited,
            subject,
            synthesized,
        });
        self.premises.push(Premise { goal, origin: self.origin });
        if self.is_ordered && !self.matched.is_empty() {
            return Err(OUT_OF_ORDER.into());
        }
        self.unify_matched()
    }

    fn unify(&mut self, result: &'a Term, term: &'a Term) -> Separated<()> {
        match (result, term) {
            _ if self.is_term(result) => {
                let numbers = vec![self.output(result)?, self.output(term)?];
                self.state("=", Term::List(numbers, None), &[]);
            }
            (Term::Variable(name), _) if self.rule.is_open(*name) && !self.known.contains(name) => {
                let value = self.output(term)?;
                self.aliases.insert(*name, value);
                self.known.insert(*name);
            }
            _ => return Err("unifies lists or tuples of terms".into()),
        }
        Ok(())
    }

    fn is_term(&self, term: &Term) -> bool {
        match *term {
            Term::Variable(variable) => self.rule.is_logical(variable),
            _ => matches!(term, Term::Built(..)),
        }
    }

    fn fresh(&mut self, name: &str, ty: Type) -> VarId {
        self.variables.push(Local { name: name.into(), ty });
        self.known.insert(self.variables.len() - 1);
        self.variables.len() - 1
    }

    /// The two further input positions.
    fn receive(&mut self) -> [Term; 2] {
        self.last_number = self.fresh("numbered", Type::Int);
        self.equations = Term::Variable(self.fresh("equations", self.equations_type.clone()));
        [Term::Variable(self.last_number), self.equations.clone()]
    }

    /// The two further output positions.
    fn pass_on(&mut self) -> Separated<[Term; 2]> {
        self.list_pending()?;
        Ok([Term::Variable(self.last_number), self.equations.clone()])
    }

    fn number(&mut self, variable: VarId) {
        let (functor, args) = (self.program.terms.successor, vec![self.last_number]);
        let goal =
            Goal::Apply { functor, args, result: Term::Variable(variable), role: Role::Position };
        self.premises.push(Premise { goal, origin: self.origin });
        self.last_number = variable;
    }

    fn new_number(&mut self) -> VarId {
        let variable = self.fresh("_", Type::Int);
        self.number(variable);
        variable
    }

    fn input(&mut self, term: &'a Term) -> Separated<Term> {
        match *term {
            Term::Variable(variable)
                if self.known.insert(variable) || !self.rule.is_open(variable) =>
            {
                Ok(term.clone())
            }
            _ if self.is_term(term) => {
                let number = self.fresh("_", Type::Int);
                self.matched.push((number, term));
                Ok(Term::Variable(number))
            }
            Term::Variable(_) => Err("unifies lists or tuples of terms".into()),
            _ => self.each_part(term, Self::input),
        }
    }

    fn unify_matched(&mut self) -> Separated<()> {
        for (number, term) in std::mem::take(&mut self.matched) {
            let numbers = vec![Term::Variable(number), self.output(term)?];
            self.state("=", Term::List(numbers, None), &[]);
        }
        Ok(())
    }

    fn output(&mut self, term: &'a Term) -> Separated<Term> {
        match term {
            Term::Variable(variable) => {
                if self.rule.is_logical(*variable) && self.known.insert(*variable) {
                    self.number(*variable);
                }
                Ok(self.aliases.get(variable).unwrap_or(term).clone())
            }
            Term::Built(constructor, args) => {
                let declared = &self.program.terms.constructors[*constructor];
                let own = Term::Variable(self.new_number());
                let (mut numbers, mut others) = (vec![own.clone()], Vec::new());
                for (arg, ty) in args.iter().zip(&declared.args) {
                    match (is_term(ty), is_open(ty)) {
                        (true, _) => numbers.push(self.output(arg)?),
                        (_, false) => others.push((ty, arg)),
                        _ => return Err(format!("has `{}`, which holds a `{ty}`", declared.name)),
                    }
                }
                self.state(&declared.name, Term::List(numbers, None), &others);
                Ok(own)
            }
            _ => self.each_part(term, Self::output),
        }
    }

    fn each_part(
        &mut self,
        term: &'a Term,
        part: fn(&mut Self, &'a Term) -> Separated<Term>,
    ) -> Separated<Term> {
        Ok(match term {
            Term::Tuple(parts) => {
                Term::Tuple(parts.iter().map(|one| part(self, one)).try_collect()?)
            }
            Term::List(items, rest) => Term::List(
                items.iter().map(|one| part(self, one)).try_collect()?,
                rest.as_deref().map(|rest| part(self, rest).map(Box::new)).transpose()?,
            ),
            constant => constant.clone(),
        })
    }

    fn state(&mut self, word: &str, numbers: Term, others: &[(&Ty, &Term)]) {
        let columns = self.plain.iter().map(|&column| {
            let fitting = others.iter().filter(|(ty, _)| *ty == column);
            Term::List(fitting.map(|&(_, arg)| arg.clone()).collect(), None)
        });
        let first = [Term::Constant(Value::text(word)), numbers];
        self.pending.push(Term::Tuple(first.into_iter().chain(columns).collect()));
    }

    /// An equation waits for the values in it that a later premise gives.
    fn list_pending(&mut self) -> Separated<()> {
        let is_ready = |one: &mut Term| one.variables().iter().all(|it| self.known.contains(it));
        let mut ready = self.pending.extract_if(.., is_ready).collect_vec();
        if self.is_ordered && !self.pending.is_empty() {
            return Err(OUT_OF_ORDER.into());
        }
        if !ready.is_empty() {
            ready.reverse();
            self.equations = Term::List(ready, Some(self.equations.clone().into()));
        }
        Ok(())
    }
}
