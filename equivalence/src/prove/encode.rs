//! Code as terms. Read this beside `rules.rs`, `node.rs` and `primitive.rs` in the semantics: there
//! is one arm for each form, and one for each primitive.

use super::program::{Body, Code, Form, Id, Program, Slot, plain};
use super::term::{Ending, Op, Sort, Term, and, ending, raw, truth, tuple};
use super::theory::lists::{self, append, fold, head, is_nil, len, tail};
use super::theory::numbers::{self, int};
use super::theory::{Fold, grafts, nodes, order, sets, values};
use agoracle_syntax::ag::{Intrinsic, Primitive, built_from};
use agoracle_syntax::{ErrorCode, Span, Type};
use itertools::Itertools;
use values::{alike, junk, widen};

#[derive(Clone, Copy)]
pub struct Outcome {
    pub status: Term,
    /// Whether the status is [`Ending::Value`].
    pub has_value: Term,
    /// It means nothing otherwise.
    pub value: Term,
}

/// A call that an evaluation makes if it takes this path.
pub struct Read {
    pub path: Term,
    /// The term for its value.
    pub call: Term,
    pub span: Span,
}

pub struct Encoder<'p> {
    program: &'p Program,
    locals: Vec<Term>,
    /// What is true wherever evaluation has come this far, as one term and as its parts.
    path: Term,
    known: Vec<Term>,
    pub reads: Vec<Read>,
}

impl Outcome {
    fn of(value: Term) -> Outcome {
        Outcome { status: ending(Ending::Value), has_value: truth(true), value }
    }

    pub fn of_call(program: &Program, id: Id, args: &[Term]) -> Outcome {
        let status = raw(Op::Status(id), args, Sort::Ending);
        let value = raw(Op::Value(id), args, program.routines[id].ty.clone());
        Outcome { status, has_value: status.is(ending(Ending::Value)), value }
    }

    pub fn ends(self) -> Term {
        self.status.is_not(ending(Ending::Endless))
    }

    pub fn is_true(self) -> Term {
        and([self.has_value, widen(self.value, &Type::Bool)])
    }

    /// This, unless there is an error first.
    fn unless(self, fails: Term, code: ErrorCode) -> Outcome {
        let status = fails.then(ending(Ending::Error(code)), self.status);
        Outcome { status, has_value: and([fails.not(), self.has_value]), ..self }
    }

    /// This and then the other: every rule with a premise passes on an error, and waits for ever
    /// on what is endless.
    pub fn before(self, later: Outcome) -> Outcome {
        let status = match later.has_value.truth() {
            Some(true) => self.status,
            _ => self.has_value.then(later.status, self.status),
        };
        Outcome { status, has_value: and([self.has_value, later.has_value]), value: later.value }
    }
}

pub fn rank(call: Term) -> Term {
    let parts = call.parts();
    let Op::Value(id) = parts.op else { unreachable!("it is a call") };
    raw(Op::Rank(id), &parts.args[..], Type::Int)
}

/// (AttrApp) A call ends as its body does. This also gives what the body reads.
///
/// The values are equal only if there is one: `a = a + 1` is a cycle, and no contradiction.
pub fn unfold(program: &Program, id: Id, args: &[Term]) -> (Term, Vec<Read>) {
    let call = Outcome::of_call(program, id, args);
    let Body::Code(body) = &program.routines[id].body else {
        // Nothing else is said of a fixed point, so all that is proved holds in each round of it.
        let fails = call.status.is(ending(Ending::Error(ErrorCode::Null)));
        return (nodes::is_null(args[0]).implies(fails), Vec::new());
    };
    let mut encoder = Encoder::new(program, args);
    let body = encoder.code(body);
    let same = call.value.is(widen(body.value, &call.value.ty()));
    let guard = if planted!(program, BareEquation) { truth(true) } else { call.has_value };
    (and([call.status.is(body.status), guard.implies(same)]), encoder.reads)
}

/// If a call ends, each call that it makes has a lower rank.
pub fn ranks(program: &Program, id: Id, args: &[Term], reads: &[Read]) -> Term {
    let call = Outcome::of_call(program, id, args);
    let lower = |read: &Read| read.path.implies(numbers::less(rank(read.call), rank(call.value)));
    let ends = if planted!(program, RankOfTheEndless) { truth(true) } else { call.ends() };
    ends.implies(and(reads.iter().map(lower)))
}

impl<'p> Encoder<'p> {
    pub fn new(program: &'p Program, args: &[Term]) -> Self {
        let (known, reads) = Default::default();
        Encoder { program, locals: args.to_vec(), path: truth(true), known, reads }
    }

    pub fn code(&mut self, code: &Code) -> Outcome {
        match (&code.form, &code.operands[..]) {
            // (CondLeft), (CondTrue), (CondFalse)
            (Form::If, [condition, then, otherwise]) => {
                let condition = self.code(condition);
                let holds = self.decided(widen(condition.value, &Type::Bool));
                let [then, otherwise] = [(holds, then), (holds.not(), otherwise)]
                    .map(|(taken, branch)| self.given(and([condition.has_value, taken]), branch));
                let [a, b] = alike([then.value, otherwise.value]);
                condition.before(Outcome {
                    status: holds.then(then.status, otherwise.status),
                    has_value: holds.then(then.has_value, otherwise.has_value),
                    value: match [then, otherwise].map(|branch| branch.has_value.truth()) {
                        [Some(false), _] => b,
                        [_, Some(false)] => a,
                        _ => holds.then(a, b),
                    },
                })
            }
            // A `let` is strict, even if nothing reads its variable.
            (Form::Let, [bound, body]) => {
                let bound = self.code(bound);
                self.locals.push(bound.value);
                let body = self.given(bound.has_value, body);
                self.locals.pop();
                if planted!(self.program, LazyLet) { body } else { bound.before(body) }
            }
            // (AppLeft), (AppRight), (AttrLeft), (AttrRight)
            (_, operands) => {
                let outer = (self.path, self.known.len());
                let each = operands.iter().map(|operand| {
                    let outcome = self.code(operand);
                    self.assume(outcome.has_value);
                    outcome
                });
                let mut operands = each.collect_vec();
                let result = self.strict(code, &operands.iter().map(|it| it.value).collect_vec());
                (self.path, _) = (outer.0, self.known.truncate(outer.1));
                if planted!(self.program, RightToLeft) {
                    operands.reverse();
                }
                operands.into_iter().rfold(result, |later, operand| operand.before(later))
            }
        }
    }

    /// A form whose operands have these values.
    fn strict(&mut self, code: &Code, values: &[Term]) -> Outcome {
        let shape = &self.program.grammar.shape;
        Outcome::of(match (&code.form, values) {
            // An operand of no type has no value, so evaluation never comes here.
            _ if values.iter().any(|value| value.ty() == Type::Never) => junk(&code.ty),
            (Form::Constant(value), []) => values::constant(value, &code.ty),
            (Form::Local(local), []) => self.locals[*local],
            (Form::Error(error), []) => {
                return Outcome::of(junk(&code.ty)).unless(truth(true), *error);
            }
            (Form::Apply(primitive), _) => return self.primitive(primitive, values),
            (Form::Intrinsic(intrinsic), &[node]) => return self.intrinsic(intrinsic, node, code),
            (Form::Call(id), _) => {
                let params = &self.program.routines[*id].params;
                let args = values.iter().zip_eq(params).map(|(&arg, ty)| widen(arg, ty));
                let call = Outcome::of_call(self.program, *id, &args.collect_vec());
                self.reads.push(Read {
                    path: self.path,
                    call: call.value,
                    span: code.span.clone(),
                });
                return call;
            }
            (Form::Below(kind, slot), &[node]) => {
                let parent = nodes::parent(node);
                let is_there = match slot {
                    Slot::Field(_) if planted!(self.program, AnyField) => truth(true),
                    _ => nodes::is_in(node, slot),
                };
                and([is_there, nodes::is_null(parent).not(), nodes::is(shape, parent, &[*kind])])
            }
            (Form::Index, &[node]) => nodes::index(node),
            (Form::AllNodes, []) => nodes::all(),
            (Form::IsInput, &[node]) => nodes::is_input(node),
            (Form::Hang(name), _) => grafts::hang(name, values),
            _ => unreachable!("a form has its operands"),
        })
    }

    fn intrinsic(&self, intrinsic: &Intrinsic, node: Term, code: &Code) -> Outcome {
        let shape = &self.program.grammar.shape;
        let outcome = match intrinsic {
            Intrinsic::Parent => Outcome::of(nodes::parent(node)),
            Intrinsic::Root => Outcome::of(nodes::root(node)),
            Intrinsic::Children => Outcome::of(nodes::children(node)),
            Intrinsic::Field(name) => {
                let has_it = self.decided(nodes::has_field(shape, node, name));
                let value = nodes::field_named(shape, node, name).unwrap_or(junk(&code.ty));
                Outcome::of(value).unless(has_it.not(), ErrorCode::NoField)
            }
        };
        outcome.unless(self.decided(nodes::is_null(node)), ErrorCode::Null)
    }

    /// (AppApp)
    fn primitive(&self, primitive: &Primitive, operands: &[Term]) -> Outcome {
        use {ErrorCode as E, Primitive as P, Type as T};
        let shape = &self.program.grammar.shape;
        let unless = |value, fails, code| Outcome::of(value).unless(self.decided(fails), code);
        let ty = operands.first().map_or(T::Never, |first| first.ty());
        // The one operand as a list of at least such items.
        let of = |item: Type| widen(operands[0], &values::join(&ty, &T::list(item)));
        Outcome::of(match (primitive, &ty, operands) {
            (P::Not, _, &[truth]) => truth.not(),
            (P::Equal, _, &[a, b]) => values::equal(a, b),
            (P::Less, _, &[a, b]) => order::less(alike([a, b])),
            (P::LessOrEqual, _, &[a, b]) => order::less(alike([b, a])).not(),
            (P::Fail, ..) => return unless(junk(&T::Never), truth(true), E::Fail),
            (P::List, ..) => {
                let item = operands.iter().fold(T::Never, |ty, it| values::join(&ty, &it.ty()));
                lists::of(operands.iter().map(|&it| widen(it, &item)), &T::list(item.clone()))
            }
            (P::Tuple, ..) => tuple(operands.to_vec()),
            (P::Project(k), _, &[whole]) => whole.part(*k as usize),

            (P::Is(sort), _, &[node]) => nodes::is(shape, node, &sort.kinds),
            (P::Copy, _, &[node]) => grafts::copy(node),
            (P::Construct(kind), ..) => {
                let types =
                    shape.kind(*kind).fields.iter().map(|it| plain(&built_from(it).lowered()));
                let fields = operands.iter().zip_eq(types).map(|(&it, ty)| widen(it, &ty));
                let term = raw(Op::Construct(*kind), fields.collect_vec(), T::Term);
                return unless(term, grafts::fits(shape, term).not(), E::BadTerm);
            }

            (P::In, _, &[item, whole]) => match values::with_key(whole, item) {
                [whole, item] if matches!(whole.ty(), T::List(_)) => lists::contains(whole, item),
                [whole, item] => sets::member(sets::keys(whole), item),
            },
            (P::Append, _, &[a, b]) => {
                let [a, b] = alike([a, b]);
                append(a, b)
            }
            (P::At, _, &[list, index]) => {
                let fails = lists::has_index(list, index).not();
                return unless(lists::at(list, index), fails, E::Index);
            }
            (P::Len, T::List(_) | T::Str, &[list]) => len(list),
            (P::Head, _, &[list]) => return unless(head(list), is_nil(list), E::Index),
            (P::Tail, _, &[list]) if planted!(self.program, TailOfNothing) => tail(list),
            (P::Tail, _, &[list]) => return unless(tail(list), is_nil(list), E::Index),
            (P::Min, _, &[list]) => return unless(order::least(list), is_nil(list), E::Index),
            (P::Max, _, &[list]) => return unless(order::greatest(list), is_nil(list), E::Index),
            (P::Sorted, _, &[whole]) => order::sorted(whole),
            (P::Set, _, &[list]) => fold(Fold::Set, [list]),
            (P::Map, ..) => fold(Fold::Map, [of(T::tuple([T::Never, T::Never]))]),
            (P::All, ..) => fold(Fold::All, [of(T::Bool)]),
            (P::Any, ..) => fold(Fold::Any, [of(T::Bool)]),
            (P::Sum, ..) => fold(Fold::Sum, [of(T::Int)]),
            (P::Concat, ..) => fold(Fold::Concat, [of(T::list(T::Never))]),
            (P::UnionAll, ..) => fold(Fold::Union, [of(T::set(T::Never))]),
            (P::Join, ..) => fold(Fold::Concat, [of(T::Str)]),

            (P::Union, _, &[a, b]) if planted!(self.program, LeftMapWins) => {
                sets::union(alike([b, a]))
            }
            (P::Union, _, &[a, b]) => sets::union(alike([a, b])),
            (P::Intersect, _, &[a, b]) => sets::combined(Op::Intersect, alike([a, b])),
            (P::Difference, _, &[a, b]) => sets::combined(Op::Difference, alike([a, b])),
            (P::Len, _, &[whole]) => sets::size(sets::keys(whole)),
            (P::Lookup, _, &[map, key]) => {
                let [map, key] = values::with_key(map, key);
                return unless(
                    sets::get(map, key),
                    sets::member(sets::keys(map), key).not(),
                    E::NoKey,
                );
            }
            (P::Keys, _, &[map]) => sets::keys(map),

            (P::Chars, _, &[text]) => fold(Fold::Chars, [text]),
            (P::Show, _, &[number]) => numbers::show(number),

            (P::Negate, _, &[number]) => numbers::minus(alike([int(0), number])),
            (P::Floor, _, &[number]) => numbers::floor(number),
            (_, _, &[a, b]) => return self.arithmetic(primitive, alike([a, b]), b),
            _ => unreachable!("a primitive has its operands"),
        })
    }

    /// `exponent` is `b` as it was, which may be an integer beside a fraction.
    fn arithmetic(&self, primitive: &Primitive, [a, b]: [Term; 2], exponent: Term) -> Outcome {
        let is_zero = |number| values::equal(number, int(0));
        let dividing = |value| Outcome::of(value).unless(is_zero(b), ErrorCode::DivisionByZero);
        let real = |number| widen(number, &Type::Rat);
        match primitive {
            Primitive::Add => Outcome::of(numbers::plus([a, b])),
            Primitive::Subtract => Outcome::of(numbers::minus([a, b])),
            Primitive::Multiply => Outcome::of(numbers::times([a, b])),
            Primitive::Divide => dividing(numbers::over([real(a), real(b)])),
            Primitive::Div if planted!(self.program, SolversDiv) => {
                dividing(raw(Op::Smt("div"), [a, b], Type::Int))
            }
            Primitive::Div => dividing(numbers::div([a, b])),
            Primitive::Mod => {
                dividing(numbers::minus([a, numbers::times([b, numbers::div([a, b])])]))
            }
            Primitive::Power => {
                let whole = numbers::floor(exponent);
                Outcome::of(numbers::power(real(a), whole))
                    .unless(
                        and([is_zero(a), numbers::less(whole, int(0))]),
                        ErrorCode::DivisionByZero,
                    )
                    .unless(values::equal(whole, exponent).not(), ErrorCode::Domain)
            }
            _ => unreachable!("no other primitive takes two numbers"),
        }
    }

    /// The outcome where evaluation goes on only if this holds. Elsewhere it means nothing.
    fn given(&mut self, condition: Term, code: &Code) -> Outcome {
        let outer = (self.path, self.known.len());
        self.assume(condition);
        let outcome = self.code(code);
        (self.path, _) = (outer.0, self.known.truncate(outer.1));
        outcome
    }

    fn assume(&mut self, condition: Term) {
        self.path = and([self.path, condition]);
        let mut pending = vec![condition];
        while let Some(next) = pending.pop() {
            match next.parts() {
                parts if parts.op == Op::And => pending.extend(&parts.args),
                _ if next.truth().is_some() => {}
                _ => self.known.push(next),
            }
        }
    }

    /// The same wherever evaluation has come this far, and simpler if the path has settled it.
    fn decided(&self, condition: Term) -> Term {
        let (parts, is_known) = (condition.parts(), |term: &Term| self.known.contains(term));
        if is_known(&condition) || parts.op == Op::Or && parts.args.iter().any(is_known) {
            return truth(true);
        }
        if is_known(&condition.not()) { truth(false) } else { condition }
    }
}
