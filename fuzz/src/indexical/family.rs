//! Campaigns: over generated programs and grammars, or over the inputs of one file.

use super::inputs::whole_space;
use super::questions::Asker;
use super::{Case, generate, outcomes, shrink};
use crate::ag::Deny;
use crate::campaign::{
    Candidates, CaseFile, Counters, Family, Judgement, Shown, Sighting, Size, VALUES, fingerprint,
};
use crate::trees::{Choices, Space};
use agoracle_oracle::indexical::{Eduction, Script, Trial};
use agoracle_oracle::{Check, Engine, Law, Verdict};
use agoracle_syntax::data::term;
use agoracle_syntax::indexical::{
    self, Action, Expr, ExprKind, File, Op, Subject, grammar_from_text, program_from_text,
};
use agoracle_syntax::{
    Budget, Diagnostic, Diagnostics, Limits, Outcome, Source, Span, Symbol, Value,
};
use arbitrary::Unstructured;
use itertools::Itertools;
use std::collections::BTreeSet;
use std::sync::Arc;

/// What is printed reads back the same, and is what `fmt` leaves alone.
pub const NOTATION: Law = "notation";

/// Generated programs and grammars, on which eduction is held to the oracle.
#[expect(non_upper_case_globals, reason = "it is used as the other notations' `Cases` are")]
pub const Cases: Search = Search { engine: Eduction, given: None };

/// For one on which a given grammar has something to compare.
const TREES_TRIED: usize = 16;

pub struct Search<E = Eduction> {
    engine: E,
    given: Option<Given>,
}

/// A user's file, which is never changed or shrunk.
struct Given {
    /// With any tree, if it is a grammar.
    case: Case,
    space: Option<Space>,
    attrs: Vec<Option<Symbol>>,
}

/// As [`Cases`], for another engine.
pub fn with_engine<E>(engine: E) -> Search<E> {
    Search { engine, given: None }
}

/// Random inputs of an `.iag` grammar, or random contexts of an `.ifadl` program. The questions
/// are about `attr`, or else about the defining expression and every attribute.
pub fn for_file(
    file: &File,
    attr: Option<&str>,
    denied: Deny,
    limits: Limits,
) -> Result<Search, Diagnostics> {
    let (subject, space) = match file {
        File::Program(program) => (Subject::Program(program.clone()), None),
        File::Grammar(grammar) => {
            let space = whole_space(&[grammar])?;
            let tree = space.random(&mut fastrand::Rng::with_seed(0), 0);
            (
                Subject::Tree(grammar.clone(), tree.expect("a grammar has a tree").into()),
                Some(space),
            )
        }
    };
    let known = subject.variables();
    let attrs = match attr {
        None => [None].into_iter().chain(known.into_iter().map(Some)).collect(),
        Some(name) if known.contains(&name.into()) => vec![Some(name.into())],
        Some(name) => {
            let problem = Diagnostic::plain(format!("the file does not define `{name}`"));
            return Err(problem.suggesting(name, known.iter().map(|one| &**one)).into());
        }
    };
    let case = Case { subject, questions: Vec::new(), versions: Vec::new(), limits, denied };
    Ok(Search { engine: Eduction, given: Some(Given { case, space, attrs }) })
}

impl Given {
    fn generate(&self, u: &mut Unstructured) -> Option<Case> {
        let mut case = self.case.clone();
        // Most random programs only use what they never define. Some of those are kept.
        let wanted = u.try_pick(&self.attrs)?;
        for _ in 0..if u.one_in(6) { 1 } else { TREES_TRIED } {
            let (Subject::Tree(grammar, tree), Some(space)) = (&mut case.subject, &self.space)
            else {
                break;
            };
            let most = space.least_size()? + [6, 15, 40][u.below(3)];
            let mut attempts = (0..20).filter_map(|_| {
                let size = 1 + u.below(most);
                space.random(u, size)
            });
            *tree = Arc::new(attempts.find(|tree| grammar.can_spell_all(tree))?);
            if Asker::new(u, &case.subject, false).finds_content(wanted) {
                break;
            }
        }
        case.questions = Asker::new(u, &case.subject, true).questions(&self.attrs);
        // A search for cycles or errors is about the grammar, and edits only test the engine.
        if case.denied == Deny::default() {
            case.versions = generate::versions(u, &case.subject);
        }
        Some(case)
    }
}

impl<E: Engine<Script> + Copy + Sync> Family for Search<E> {
    type Case = Case;

    fn notation(&self) -> &'static str {
        "iag"
    }

    fn subject(&self) -> String {
        self.given.as_ref().map_or(String::new(), |Given { case, attrs, .. }| {
            let options = format!("{attrs:?} {:?} {:?}", case.denied, case.limits);
            format!("grammar {}", fingerprint(&(case.text() + &options)))
        })
    }

    fn generate(&self, u: &mut Unstructured) -> arbitrary::Result<Case> {
        if let Some(given) = &self.given {
            return given.generate(u).ok_or(arbitrary::Error::IncorrectFormat);
        }
        let subject =
            if u.below(2) == 0 { generate::program(u) } else { generate::grammar_and_tree(u) };
        let generated =
            subject.variables().into_iter().filter(|name| name.ends_with(char::is_numeric));
        let attrs = [None].into_iter().chain(generated.map(Some)).collect_vec();
        let questions = Asker::new(u, &subject, false).questions(&attrs);
        let versions = generate::versions(u, &subject);
        Ok(Case { subject, questions, versions, limits: Limits::SEARCH, denied: Deny::default() })
    }

    fn judge(&self, case: &Case, counters: &mut Counters) -> Judgement {
        let trial = Trial::new(&case.subject, &case.questions, case.limits);
        let mut engine = self.engine;
        let mut checks = trial.judge(&case.versions, &mut engine);
        if self.given.is_none() {
            checks.push(Check { law: NOTATION, verdict: reads_back(case) });
            Op::all().for_each(|op| counters.add("operators", op.name(), 0));
            operators(case).into_iter().for_each(|name| counters.count("operators", name));
        }
        let is_sighted = self.given.is_some() || case.denied != Deny::default();
        let is_asked = |expected: &Outcome| is_sighted || !matches!(expected, Outcome::Limit(_));
        let asked = case.questions.iter().zip(&trial.expected).filter(|(_, one)| is_asked(one));
        let actions = asked.map(|(question, _)| Action::Ask(question.clone())).collect();
        let script = Script { subject: case.subject.clone(), actions, limits: case.limits };
        let mut answers = engine.run(&script).unwrap_or_default().outcomes.into_iter();
        let (mut judgement, mut has_limit) = (Judgement::from(checks), false);
        for attr in self.given.iter().flat_map(|given| given.attrs.iter().flatten()) {
            counters.add(VALUES, attr.to_string(), 0);
        }
        for (question, expected) in case.questions.iter().zip(&trial.expected) {
            let is_eod = *expected == Outcome::Value(Value::Eod);
            counters.count("outcomes", if is_eod { "eod" } else { expected.name() });
            let is_limit = matches!(expected, Outcome::Limit(_));
            // What the engine left unanswered counts as not compared.
            let given = is_asked(expected).then(|| answers.next());
            let given =
                given.map_or(expected.clone(), |it| it.unwrap_or(Outcome::Limit(Budget::Steps)));
            if judgement.questions.count(expected, &given)
                && let Some(attr) = question.attr.as_ref().filter(|_| self.given.is_some())
            {
                counters.count(VALUES, attr.to_string());
            }
            // Without a cache, the oracle runs out where eduction still sees a cycle or an error.
            let outcome = if is_limit { &given } else { expected };
            has_limit |= matches!(outcome, Outcome::Limit(_));
            if is_sighted {
                judgement.sightings.extend(outcomes::sighting(question, outcome, case.denied));
            }
        }
        judgement.limited = 2 * judgement.questions.limited > judgement.questions.asked;
        Deny { cycle: case.denied.cycle, error: case.denied.error }
            .check(has_limit, &mut judgement);
        judgement
    }

    fn sampled(&self) -> Vec<&'static str> {
        let inputs: &[&str] = match &self.given {
            None => &["grammars", "trees"],
            Some(Given { space: Some(_), .. }) => &["trees", "their tokens"],
            Some(_) => &[],
        };
        [inputs, &["nodes", "times", "identifiers"]].concat()
    }

    fn locate(&self, case: &Case, sighting: &Sighting) -> Vec<Span> {
        outcomes::locate(case, sighting)
    }

    fn smaller<'a>(&'a self, case: &'a Case) -> Candidates<'a, Case> {
        match self.given {
            Some(_) => shrink::inputs(case),
            None => Box::new(shrink::inputs(case).chain(shrink::texts(case))),
        }
    }

    fn size(&self, case: &Case) -> Size {
        let (definitions, nodes, productions) = match &case.subject {
            Subject::Program(program) => (program.outermost().1.len(), 0, 0),
            Subject::Tree(grammar, tree) => {
                let ast = &grammar.ast;
                (ast.bodies().count() - 1, tree.size(), ast.productions().count())
            }
        };
        let is_constant = |part: &Expr| matches!(part.kind, ExprKind::Constant(_));
        let text: usize = parts(case).map(|part| if is_constant(part) { 1 } else { 2 }).sum();
        let contexts = case.questions.iter().map(|question| &question.context).map(|context| {
            let times = context.time.iter().map(|&time| time as usize).sum::<usize>();
            context.node.len() + times + context.ident.len()
        });
        let versions = case.versions.iter().map(|tree| tree.size());
        let rest = text + productions + contexts.chain(versions).sum::<usize>();
        Size { definitions, nodes, questions: case.questions.len(), rest }
    }

    fn traits(&self, case: &Case) -> BTreeSet<String> {
        let operators = operators(case).into_iter().filter(|_| self.given.is_none());
        operators.map(String::from).collect()
    }

    fn show(&self, case: &Case) -> Shown {
        match &case.subject {
            Subject::Program(_) => {
                Shown { term: case.text().split_whitespace().join(" "), source: None }
            }
            Subject::Tree(grammar, tree) => {
                let sentence = Source::new("sentence", grammar.sentence(tree));
                let is_its_text = grammar.parse(&sentence).is_ok_and(|parsed| parsed == **tree);
                Shown {
                    term: term(&grammar.shape, tree),
                    source: is_its_text.then(|| sentence.text.clone()),
                }
            }
        }
    }

    fn write(&self, case: &Case) -> CaseFile {
        case.write()
    }

    fn read(&self, file: &CaseFile) -> Result<Case, Diagnostics> {
        Case::read(file)
    }
}

fn parts(case: &Case) -> impl Iterator<Item = &Expr> {
    let bodies = match &case.subject {
        Subject::Program(program) => vec![&program.expr],
        Subject::Tree(grammar, _) => grammar.ast.bodies().collect(),
    };
    bodies.into_iter().flat_map(Expr::descendants)
}

fn operators(case: &Case) -> BTreeSet<&'static str> {
    let op = |part: &Expr| if let ExprKind::Apply(op, _) = part.kind { Some(op) } else { None };
    parts(case).filter_map(op).unique().map(Op::name).collect()
}

fn reads_back(case: &Case) -> Verdict {
    let text = case.text();
    let is_same = match &case.subject {
        Subject::Program(program) => {
            program_from_text("printed", &text).map(|read| read == **program)
        }
        Subject::Tree(grammar, _) => {
            grammar_from_text("printed", &text).map(|read| read.ast == grammar.ast)
        }
    };
    match is_same
        .and_then(|is_same| Ok((is_same, indexical::format(&Source::new("printed", &text))?)))
    {
        Err(problems) => Verdict::Fails(problems.to_string()),
        Ok((false, _)) => Verdict::Fails(format!("this reads back as something else:\n{text}")),
        Ok((_, formatted)) if formatted != text => {
            Verdict::Fails(format!("this is formatted anew:\n{text}as\n{formatted}"))
        }
        Ok(_) => Verdict::Holds,
    }
}
