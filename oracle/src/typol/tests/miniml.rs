//! Mini-ML's rules against algorithm W and an interpreter, on generated programs.

use super::*;
use agoracle_syntax::data::{Format, parse_input};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

#[derive(Clone)]
enum Exp {
    Int(i8),
    Bool(bool),
    Var(char),
    Fun(char, Rc<Exp>),
    Apply(Rc<Exp>, Rc<Exp>),
    /// With whether it is recursive.
    Let(bool, char, Rc<Exp>, Rc<Exp>),
    If(Rc<Exp>, Rc<Exp>, Rc<Exp>),
    Pair(Rc<Exp>, Rc<Exp>),
}

fn generate(rng: &mut fastrand::Rng, scope: &str, size: usize) -> Rc<Exp> {
    let name = rng.char('u'..='z');
    let (inside, left) = (format!("{scope}{name}"), rng.usize(..size.max(1)));
    let right = size.saturating_sub(left + 1);
    Rc::new(match if size == 0 { rng.usize(..6) } else { rng.usize(6..18) } {
        0..4 if !scope.is_empty() => Exp::Var(rng.choice(scope.chars().collect_vec()).unwrap()),
        0..5 => Exp::Bool(rng.bool()),
        5 => Exp::Int(rng.i8(-1..9)),
        6..9 => Exp::Fun(name, generate(rng, &inside, size - 1)),
        9..11 => Exp::Apply(generate(rng, scope, left / 2), generate(rng, scope, right)),
        11..14 => {
            // A function that is used twice is what polymorphism is for.
            let used = |rng: &mut _| {
                Rc::new(Exp::Apply(Exp::Var(name).into(), generate(rng, &inside, right / 2)))
            };
            let body = if rng.bool() {
                Exp::Pair(used(rng), used(rng)).into()
            } else {
                generate(rng, &inside, right)
            };
            Exp::Let(
                false,
                name,
                Exp::Fun('u', generate(rng, &format!("{scope}u"), left)).into(),
                body,
            )
        }
        14 => {
            let is_recursive = rng.usize(..4) > 0;
            let bound = generate(rng, if is_recursive { &inside } else { scope }, left);
            Exp::Let(is_recursive, name, bound, generate(rng, &inside, right))
        }
        15 => Exp::If(generate(rng, scope, 0), generate(rng, scope, left), generate(rng, scope, 0)),
        _ => Exp::Pair(generate(rng, scope, left), generate(rng, scope, right)),
    })
}

/// With only the brackets that ML needs.
fn text(exp: &Exp, level: u8) -> String {
    let (own, text) = match exp {
        Exp::Int(number) => (2, number.to_string()),
        Exp::Bool(truth) => (2, truth.to_string()),
        Exp::Var(name) => (2, name.to_string()),
        Exp::Pair(a, b) => (2, format!("({}, {})", text(a, 0), text(b, 0))),
        Exp::Apply(f, e) => (1, format!("{} {}", text(f, 1), text(e, 2))),
        Exp::Fun(x, body) => (0, format!("fun {x} -> {}", text(body, 0))),
        Exp::Let(is_recursive, x, a, b) => {
            let word = if *is_recursive { "letrec" } else { "let" };
            (0, format!("{word} {x} = {} in {}", text(a, 0), text(b, 0)))
        }
        Exp::If(a, b, c) => {
            (0, format!("if {} then {} else {}", text(a, 0), text(b, 0), text(c, 0)))
        }
    };
    if own < level { format!("({text})") } else { text }
}

#[derive(Clone, PartialEq)]
enum Type {
    Var(usize),
    Con(&'static str, Vec<Type>),
}

/// A name, the quantified variables of its scheme, and its type.
type Assumption = (char, BTreeSet<usize>, Type);

/// Damas and Milner's algorithm, with the substitution so far.
#[derive(Default)]
struct W {
    substitution: BTreeMap<usize, Type>,
    variables: usize,
    /// Without this, `let` is as monomorphic as `fun`.
    generalizes: bool,
}

impl Type {
    fn under(&self, substitution: &BTreeMap<usize, Type>) -> Type {
        match self {
            Type::Var(v) => substitution.get(v).map_or(self.clone(), |it| it.under(substitution)),
            Type::Con(name, args) => {
                Type::Con(name, args.iter().map(|it| it.under(substitution)).collect())
            }
        }
    }

    fn free(&self) -> Vec<usize> {
        match self {
            Type::Var(v) => vec![*v],
            Type::Con(_, args) => args.iter().flat_map(Type::free).unique().collect(),
        }
    }

    fn value(&self, free: &[usize]) -> Value {
        match self {
            Type::Var(v) => Value::number(free.iter().position(|it| it == v).unwrap()),
            Type::Con(name, args) => Value::tuple(
                [Value::text(*name)].into_iter().chain(args.iter().map(|it| it.value(free))),
            ),
        }
    }
}

impl W {
    fn fresh(&mut self) -> Type {
        self.variables += 1;
        Type::Var(self.variables)
    }

    fn unify(&mut self, a: &Type, b: &Type) -> Option<()> {
        match (a.under(&self.substitution), b.under(&self.substitution)) {
            (a, b) if a == b => Some(()),
            (Type::Var(v), other) | (other, Type::Var(v)) => {
                (!other.free().contains(&v)).then(|| _ = self.substitution.insert(v, other))
            }
            (Type::Con(f, _), Type::Con(g, _)) if f != g => None,
            (Type::Con(_, a), Type::Con(_, b)) => {
                a.iter().zip(&b).try_for_each(|(a, b)| self.unify(a, b))
            }
        }
    }

    fn infer(&mut self, env: &[Assumption], exp: &Exp) -> Option<Type> {
        let with = |x: char, all, ty: &Type| [env, &[(x, all, ty.clone())]].concat();
        let new = self.fresh();
        Some(match exp {
            Exp::Int(_) => Type::Con("Int", vec![]),
            Exp::Bool(_) => Type::Con("Bool", vec![]),
            Exp::Var(x) => {
                let (_, all, ty) = env.iter().rfind(|one| one.0 == *x)?;
                ty.under(&all.iter().map(|&v| (v, self.fresh())).collect())
            }
            Exp::Fun(x, body) => {
                let result = self.infer(&with(*x, BTreeSet::new(), &new), body)?;
                Type::Con("Arrow", vec![new, result])
            }
            Exp::Apply(f, e) => {
                let (function, argument) = (self.infer(env, f)?, self.infer(env, e)?);
                self.unify(&function, &Type::Con("Arrow", vec![argument, new.clone()]))?;
                new
            }
            Exp::Let(is_recursive, x, bound, body) => {
                let inner =
                    if *is_recursive { with(*x, BTreeSet::new(), &new) } else { env.to_vec() };
                let ty = self.infer(&inner, bound)?;
                self.unify(&new, &ty)?;
                let ty = ty.under(&self.substitution);
                let is_assumed = |v: &usize| {
                    env.iter().any(|(_, all, ty)| {
                        !all.contains(v) && ty.under(&self.substitution).free().contains(v)
                    })
                };
                let all =
                    ty.free().into_iter().filter(|v| self.generalizes && !is_assumed(v)).collect();
                self.infer(&with(*x, all, &ty), body)?
            }
            Exp::If(a, b, c) => {
                let (a, b, c) = (self.infer(env, a)?, self.infer(env, b)?, self.infer(env, c)?);
                self.unify(&a, &Type::Con("Bool", vec![]))?;
                self.unify(&b, &c).map(|()| b)?
            }
            Exp::Pair(a, b) => Type::Con("Product", vec![self.infer(env, a)?, self.infer(env, b)?]),
        })
    }
}

fn principal_type(exp: &Exp, generalizes: bool) -> Option<Value> {
    let mut w = W { generalizes, ..W::default() };
    let ty = w.infer(&[], exp)?.under(&w.substitution);
    Some(ty.value(&ty.free()))
}

fn rules(name: &str, right: &str, wrong: &str) -> Program {
    let path = format!("{}/../papers/typol/{name}", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(text.contains(right));
    agoracle_syntax::typol::from_source(&Source::new(path, text.replace(right, wrong))).unwrap()
}

fn programs(count: usize) -> impl Iterator<Item = Rc<Exp>> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..count).map(move |number| generate(&mut rng, "", 2 + number % 9))
}

fn parsed(program: &Program, exp: &Exp) -> Tree {
    parse_input(&program.grammar, &Source::new("a.txt", text(exp, 0)), Format::Source).unwrap()
}

fn proved(outcome: Outcome) -> Option<Value> {
    match outcome {
        Outcome::Value(value) => Some(value),
        Outcome::Error(ErrorCode::NoProof, _) => None,
        other => panic!("{other:?}"),
    }
}

#[test]
fn search_and_the_mixed_strategy_find_the_type_that_algorithm_w_does() {
    let (program, limits) = (rules("miniml.typol", "", ""), Limits::default());
    let mixed = Constructed::of(&program).unwrap();
    assert!(matches!(mixed.construction.form, Form::Attributes(_)));
    let (mut typed, mut untyped, mut polymorphic) = (0, 0, 0);
    for exp in programs(600) {
        let (tree, wanted) = (parsed(&program, &exp), principal_type(&exp, true));
        assert_eq!(proved(prove(&program, &tree, limits)), wanted, "{}", text(&exp, 0));
        assert_eq!(proved(mixed.outcome(&tree, limits)), wanted, "{}", text(&exp, 0));
        *(if wanted.is_some() { &mut typed } else { &mut untyped }) += 1;
        polymorphic += usize::from(wanted != principal_type(&exp, false));
    }
    assert!(typed > 150 && untyped > 150 && polymorphic > 50, "{typed} {untyped} {polymorphic}");
}

#[rstest]
#[case::nothing_is_generalized("[(x, a, fixed)]", "[(x, a, [a])]")]
#[case::all_is_generalized("[(x, a, fixed)]", "[(x, a, [])]")]
#[case::recursion_is_polymorphic("[(f, a, [a])]", "[(f, a, [])]")]
#[case::a_recursive_name_is_monomorphic("[(f, a, fixed)]", "[(f, a, [a])]")]
fn algorithm_w_exposes_a_wrong_rule(#[case] right: &str, #[case] wrong: &str) {
    let program = rules("miniml.typol", right, wrong);
    assert!(programs(600).any(|exp| {
        proved(prove(&program, &parsed(&program, &exp), Limits::default()))
            != principal_type(&exp, true)
    }));
}

/// The value by substitution, of a closed program. The error tells whether the fuel ran out.
fn run(exp: &Exp, fuel: &mut u32) -> Result<Exp, bool> {
    *fuel = fuel.checked_sub(1).ok_or(true)?;
    Ok(match exp {
        Exp::Var(_) => return Err(false),
        Exp::Pair(a, b) => Exp::Pair(run(a, fuel)?.into(), run(b, fuel)?.into()),
        Exp::Apply(f, e) => match run(f, fuel)? {
            Exp::Fun(x, body) => run(&put(&body, x, &run(e, fuel)?), fuel)?,
            _ => return Err(false),
        },
        Exp::Let(false, x, bound, body) => run(&put(body, *x, &run(bound, fuel)?), fuel)?,
        Exp::Let(true, x, bound, body) => {
            let itself = Exp::Let(true, *x, bound.clone(), Exp::Var(*x).into());
            run(&put(body, *x, &run(&put(bound, *x, &itself), fuel)?), fuel)?
        }
        Exp::If(a, b, c) => match run(a, fuel)? {
            Exp::Bool(truth) => run(if truth { b } else { c }, fuel)?,
            _ => return Err(false),
        },
        value => value.clone(),
    })
}

fn put(exp: &Exp, x: char, closed: &Exp) -> Rc<Exp> {
    let unless = |is_hidden: bool, part: &Rc<Exp>| {
        if is_hidden { part.clone() } else { put(part, x, closed) }
    };
    Rc::new(match exp {
        Exp::Var(y) if *y == x => closed.clone(),
        Exp::Fun(y, body) => Exp::Fun(*y, unless(*y == x, body)),
        Exp::Apply(a, b) => Exp::Apply(unless(false, a), unless(false, b)),
        Exp::Pair(a, b) => Exp::Pair(unless(false, a), unless(false, b)),
        Exp::If(a, b, c) => Exp::If(unless(false, a), unless(false, b), unless(false, c)),
        Exp::Let(is_recursive, y, a, b) => {
            Exp::Let(*is_recursive, *y, unless(*is_recursive && *y == x, a), unless(*y == x, b))
        }
        other => other.clone(),
    })
}

fn is_same(found: &Value, wanted: &Exp) -> bool {
    let Value::Tuple(parts) = found else { return false };
    match (&parts[1..], wanted) {
        ([number], Exp::Int(n)) => *number == Value::number(*n),
        ([truth], Exp::Bool(b)) => *truth == Value::Bool(*b),
        ([first, second], Exp::Pair(a, b)) => is_same(first, a) && is_same(second, b),
        ([name, _, _], Exp::Fun(x, _)) => *name == Value::text(x.to_string()),
        _ => false,
    }
}

#[test]
fn the_rules_evaluate_as_substitution_does_and_a_typed_program_does_not_go_wrong() {
    let program = rules("miniml-eval.typol", "", "");
    let (mut values, mut wrong) = (0, 0);
    for exp in programs(400) {
        let found = || proved(prove(&program, &parsed(&program, &exp), Limits::default()));
        match run(&exp, &mut 100) {
            Ok(wanted) => {
                assert!(found().is_some_and(|it| is_same(&it, &wanted)), "{}", text(&exp, 0));
                values += 1;
            }
            Err(false) => {
                assert_eq!(
                    (found(), principal_type(&exp, true)),
                    (None, None),
                    "{}",
                    text(&exp, 0)
                );
                wrong += 1;
            }
            Err(true) => {}
        }
    }
    assert!(values > 200 && wrong > 20, "{values} {wrong}");
}
