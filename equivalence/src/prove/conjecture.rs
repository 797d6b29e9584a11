//! What may be proved of all arguments, and the measures on which an induction may go.

use super::encode::{Encoder, Outcome, Read, rank};
use super::program::{Body, Code, Form, Program};
use super::term::{Ending, Op, Term, and, ending, or, truth};
use super::theory::lists::{fold, len};
use super::theory::numbers::{int, less, minus};
use super::theory::values::{alike, text};
use super::theory::{Classes, Fold, nodes};
use agoracle_syntax::{ErrorCode, Symbol, Type};
use itertools::Itertools;

/// For each parameter that is a node or a list of nodes, perhaps the classes that it may have.
pub type Domain = Vec<Option<Classes>>;

#[derive(Clone)]
pub struct Conjecture {
    pub name: String,
    pub source: Source,
    pub params: Vec<(Symbol, Type)>,
    pub domain: Domain,
    /// Nothing is claimed unless this evaluates to `true`.
    pub guard: Option<Code>,
    pub claim: Claim,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Goal,
    /// With its place among the user's.
    Lemma(usize),
    Guess,
}

#[derive(Clone)]
pub enum Claim {
    True(Code),
    Ends(Code),
    /// If it ends, it has a value or this error.
    FailsOnly(Code, Option<ErrorCode>),
    /// If it has a value, that is in the range.
    Gives(Code, Range),
    Same([Code; 2], Strength),
}

#[derive(Clone)]
pub enum Range {
    /// Of a node, or of each node in a list.
    Nodes(Classes),
    Nothing,
    AtLeast(u32),
    Texts(Vec<Symbol>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strength {
    /// If this side ends, the other ends in the same way.
    Ends(usize),
    /// If this side has a value, the other has it too.
    Value(usize),
    /// If both have values, they are equal.
    Both,
}

impl Strength {
    /// The side that is known to end.
    pub fn side(self) -> usize {
        match self {
            Strength::Ends(side) | Strength::Value(side) => side,
            Strength::Both => 0,
        }
    }
}

/// A conjecture at some arguments.
pub struct Instance {
    pub formula: Term,
    /// For each expression of the claim, its outcome and what it reads.
    pub sides: Vec<(Outcome, Vec<Read>)>,
}

impl Claim {
    pub fn codes(&self) -> &[Code] {
        match self {
            Claim::Same(both, _) => both,
            Claim::True(code) | Claim::Ends(code) => std::slice::from_ref(code),
            Claim::FailsOnly(code, _) | Claim::Gives(code, _) => std::slice::from_ref(code),
        }
    }
}

fn is_among(classes: &Classes, term: Term) -> Term {
    match term.ty() {
        Type::Node => classes.contain(term),
        _ => fold(Fold::Only(classes.clone()), [term]),
    }
}

impl Conjecture {
    pub fn at(&self, program: &Program, args: &[Term]) -> Instance {
        let encode = |code: &Code| {
            let mut encoder = Encoder::new(program, args);
            (encoder.code(code), encoder.reads)
        };
        let domain = self.domain.iter().zip(args);
        let domain = domain.filter_map(|(classes, &arg)| Some(is_among(classes.as_ref()?, arg)));
        let premise = and(domain.chain(self.guard.iter().map(|guard| encode(guard).0.is_true())));
        let sides = self.claim.codes().iter().map(encode).collect_vec();
        let it = sides[0].0;
        let claim = match &self.claim {
            Claim::True(_) => it.is_true(),
            Claim::Ends(_) => it.ends(),
            Claim::FailsOnly(_, code) => {
                let fails = code.map(|code| it.status.is(ending(Ending::Error(code))));
                or([it.has_value, it.ends().not()].into_iter().chain(fails))
            }
            Claim::Gives(_, range) => it.has_value.implies(match range {
                Range::Nodes(classes) => is_among(classes, it.value),
                Range::Nothing => truth(false),
                Range::AtLeast(least) => {
                    let [value, least] = alike([it.value, int(*least)]);
                    less(value, least).not()
                }
                Range::Texts(all) => or(all.iter().map(|one| it.value.is(text(one.clone())))),
            }),
            Claim::Same(_, strength) => {
                let [from, to] = [strength.side(), 1 - strength.side()].map(|side| sides[side].0);
                let [a, b] = alike([from.value, to.value]);
                let values = from.has_value.implies(and([to.has_value, a.is(b)]));
                match strength {
                    Strength::Ends(_) if planted!(program, AnyError) => values,
                    Strength::Ends(_) => {
                        from.ends().implies(and([from.status.is(to.status), values]))
                    }
                    Strength::Value(_) => values,
                    Strength::Both => to.has_value.implies(values),
                }
            }
        };
        Instance { formula: premise.implies(claim), sides }
    }

    /// Whether it says what a list holds.
    pub fn is_about_items(&self) -> bool {
        matches!(&self.claim, Claim::Gives(code, Range::Nodes(_)) if code.ty != Type::Node)
    }

    /// What its step must show. A fixed point fails only as one of its rounds does.
    pub fn obligations(&self, program: &Program) -> Vec<Conjecture> {
        let of_equation = |&id: &usize, code| Conjecture {
            claim: Claim::FailsOnly(program.own_call(id), code),
            ..self.clone()
        };
        match &self.claim {
            Claim::FailsOnly(Code { form: Form::Call(id), .. }, code)
                if let Body::FixedPoint { equations, .. } = &program.routines[*id].body =>
            {
                equations.iter().map(|id| of_equation(id, *code)).collect()
            }
            _ => vec![self.clone()],
        }
    }
}

/// A function of a conjecture's arguments into a well-founded order. Those of one group are of one
/// kind, apart from the first two.
#[derive(Clone, PartialEq)]
pub enum Measure {
    /// Above all others: it may use the whole group, and nothing may use it.
    Top,
    /// Of a fixed point. The whole group is proved for one round, in which this may be assumed of
    /// each read, since a read that fails is a smaller evaluation that fails.
    Rounds,
    /// Of a call.
    Rank(Code),
    /// An integer, of which all below -1 count as one.
    Size(Code),
    /// A moment in a tour of the tree, and then perhaps the length of a list parameter.
    Tour { moment: Moment, list: Option<usize>, is_mirrored: bool },
}

/// Each is of one parameter.
#[derive(Clone, Copy, PartialEq)]
pub enum Moment {
    Enter(usize),
    Exit(usize),
    /// When every node of a list has been left.
    Latest(usize),
}

impl Measure {
    pub fn has_ranks(&self) -> bool {
        matches!(self, Measure::Rank(_) | Measure::Top)
    }

    fn of(&self, program: &Program, args: &[Term]) -> Vec<Term> {
        let mut encoder = Encoder::new(program, args);
        match self {
            Measure::Top | Measure::Rounds => Vec::new(),
            Measure::Rank(call) => vec![rank(encoder.code(call).value)],
            Measure::Size(size) => vec![encoder.code(size).value],
            Measure::Tour { moment, list, .. } => vec![
                match *moment {
                    Moment::Enter(node) => nodes::moment(Op::Enter, args[node]),
                    Moment::Exit(node) => nodes::moment(Op::Exit, args[node]),
                    Moment::Latest(nodes) => fold(Fold::Latest, [args[nodes]]),
                },
                int(list.is_none().into()),
                list.map_or(int(0), |list| len(args[list])),
            ],
        }
    }

    /// Whether this at some arguments is below another at others, and a fact that may show it.
    pub fn is_below(
        &self,
        program: &Program,
        args: &[Term],
        (other, others): (&Measure, &[Term]),
    ) -> (Term, Term) {
        let (lower, upper) = (self.of(program, args), other.of(program, others));
        let pairs = lower.iter().zip(&upper);
        let is_less =
            pairs.rfold(truth(false), |later, (&a, &b)| or([less(a, b), and([a.is(b), later])]));
        let node = |moment: Moment, args: &[Term]| match moment {
            Moment::Enter(node) | Moment::Exit(node) => Some(args[node]),
            Moment::Latest(_) => None,
        };
        let is_below = match (self, other) {
            _ if planted!(program, NoMeasure) => truth(true),
            (Measure::Top, _) => truth(false),
            (Measure::Rounds, _) | (_, Measure::Top | Measure::Rounds) => truth(true),
            (Measure::Rank(_), Measure::Rank(_)) => is_less,
            (Measure::Size(_), Measure::Size(_)) if planted!(program, EndlessDescent) => is_less,
            (Measure::Size(_), Measure::Size(_)) => {
                and([is_less, less(minus([int(0), int(2)]), upper[0])])
            }
            (
                &Measure::Tour { moment: a, is_mirrored, .. },
                &Measure::Tour { moment: b, is_mirrored: is_too, .. },
            ) if is_mirrored == is_too => {
                let both = node(a, args).zip(node(b, others));
                let fact =
                    both.map(|both| nodes::of_two_siblings(program, both.into(), is_mirrored));
                return (is_less, and(fact));
            }
            _ => truth(false),
        };
        (is_below, truth(true))
    }
}
