//! Terms as SMT-LIB text. Each sort, function and term is declared once, before its first use.

use super::program::{Program, Slot};
use super::term::{Ending, Literal, Op, Parts, Sort, Term};
use crate::solver::literal;
use agoracle_syntax::{NodeRef, Type};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::rc::Rc;

const LONGEST_REPEATED: usize = 120;

pub struct Script<'p> {
    program: &'p Program,
    sorts: FxHashMap<Sort, String>,
    functions: FxHashMap<(Op, Vec<Sort>, Sort), String>,
    terms: FxHashMap<Term, Rc<str>>,
    /// The literals of each declared sort, and how many of them are known to be distinct.
    literals: Vec<(Sort, Vec<String>, usize)>,
    text: String,
}

impl<'p> Script<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (sorts, functions, terms, literals, text) = Default::default();
        Script { program, sorts, functions, terms, literals, text }
    }

    pub fn assert(&mut self, formula: Term) {
        let name = self.term(formula);
        self.text += &format!("(assert {name})\n");
    }

    /// The commands since this was last called.
    pub fn take(&mut self) -> String {
        for (_, names, known) in &mut self.literals {
            if names.len() > std::mem::replace(known, names.len()).max(1) {
                self.text += &format!("(assert (distinct {}))\n", names.join(" "));
            }
        }
        std::mem::take(&mut self.text)
    }

    /// A long term gets a name at its second use. Others do not, since z3 evaluates every name
    /// for every model.
    pub fn term(&mut self, term: Term) -> Rc<str> {
        let parts = term.parts();
        let text = match self.terms.get(&term).cloned() {
            Some(text) if text.len() <= LONGEST_REPEATED || parts.args.is_empty() => return text,
            Some(text) => {
                let sort = self.sort(&parts.sort);
                self.text += &format!("(define-fun t{} () {sort} {text})\n", term.0);
                format!("t{}", term.0)
            }
            None if parts.args.is_empty() => self.function(&parts),
            None => {
                let args = parts.args.iter().map(|&arg| self.term(arg)).join(" ");
                self.sort(&parts.sort);
                format!("({} {args})", self.function(&parts))
            }
        };
        self.terms.insert(term, text.into());
        self.terms[&term].clone()
    }

    /// Of a term that has been used. This adds no command.
    pub fn mention(&self, term: Term) -> Rc<str> {
        self.terms[&term].clone()
    }

    fn sort(&mut self, sort: &Sort) -> String {
        if let Some(name) = self.sorts.get(sort) {
            return name.clone();
        }
        let name = match sort {
            Sort::Of(Type::Bool) => return "Bool".into(),
            Sort::Of(Type::Int) => return "Int".into(),
            Sort::Of(Type::Rat) => return "Real".into(),
            Sort::Of(ty) => format!("|a {ty}|"),
            other => format!("|a {other:?}|"),
        };
        if let Sort::Of(ty @ Type::Tuple(parts)) = sort {
            let part = |(k, part): (usize, &Type)| {
                format!("(|{ty}.{k}| {})", self.sort(&part.clone().into()))
            };
            let parts = parts.iter().enumerate().map(part).join(" ");
            self.text += &format!("(declare-datatypes (({name} 0)) (((|the {ty}| {parts}))))\n");
        } else {
            self.text += &format!("(declare-sort {name} 0)\n");
        }
        self.sorts.entry(sort.clone()).or_insert(name).clone()
    }

    fn function(&mut self, Parts { op, args, sort }: &Parts) -> String {
        match (op, sort) {
            (Op::Literal(Literal::Truth(truth)), _) => return truth.to_string(),
            (Op::Literal(Literal::Number(number)), Sort::Of(Type::Int)) => {
                return literal::integer(number.numerator());
            }
            (Op::Literal(Literal::Number(number)), _) => return literal::rational(number),
            (Op::Not, _) => return "not".into(),
            (Op::And, _) => return "and".into(),
            (Op::Or, _) => return "or".into(),
            (Op::If, _) => return "ite".into(),
            (Op::Equal, _) => return "=".into(),
            (Op::Smt(name), _) => return name.to_string(),
            (Op::Tuple, Sort::Of(ty)) => return format!("|the {ty}|"),
            (Op::Part(k), _) => return format!("|{}.{k}|", args[0].ty()),
            _ => {}
        }
        let key =
            (op.clone(), args.iter().map(|arg| arg.parts().sort.clone()).collect(), sort.clone());
        if let Some(name) = self.functions.get(&key) {
            return name.clone();
        }
        // The number tells functions apart. What stands before it only helps a reader.
        let hint = self.hint(op).replace(|one: char| !one.is_ascii_alphanumeric(), "_");
        let name = format!("{}.{}", &hint[..hint.len().min(40)], self.functions.len());
        let (params, result) =
            (key.1.iter().map(|sort| self.sort(sort)).join(" "), self.sort(sort));
        self.text += &format!("(declare-fun {name} ({params}) {result})\n");
        if let Op::Literal(_) = op {
            match self.literals.iter_mut().find(|(of, ..)| of == sort) {
                Some((_, names, _)) => names.push(name.clone()),
                None => self.literals.push((sort.clone(), vec![name.clone()], 0)),
            }
        }
        self.functions.entry(key).or_insert(name).clone()
    }

    fn hint(&self, op: &Op) -> String {
        let routine = |what: &str, id: usize| format!("{what} {}", self.program.routines[id].name);
        match op {
            Op::Status(id) => routine("status", *id),
            Op::Value(id) => routine("value", *id),
            Op::Rank(id) => routine("rank", *id),
            Op::Field(name) => format!("field {name}"),
            Op::Literal(Literal::Text(text)) => format!("text {text}"),
            Op::Literal(Literal::Node(NodeRef::Named(name, _))) => format!("in {name}"),
            Op::Literal(Literal::Ending(Ending::Error(code))) => format!("error {}", code.name()),
            Op::Literal(Literal::Kind(Some(kind))) => {
                format!("kind {}", self.program.grammar.shape.kind(*kind).name)
            }
            Op::Literal(Literal::Slot(Slot::Field(name) | Slot::Graft(name))) => {
                format!("slot {name}")
            }
            Op::Literal(other) => format!("{other:?}"),
            other => format!("{other:?}"),
        }
    }
}
