//! Shorter ways to say an expression. None changes its value, whether it fails, or what fails first.
//!
//! Until the grammar is written, a bare word is always a variable, and `self.` is never left out.

use agoracle_syntax::Symbol;
use agoracle_syntax::ag::ast::{Clause, Expr, ExprKind, Operator, ValuePatternKind};
use agoracle_syntax::ag::build::*;
use std::collections::BTreeSet;

/// A larger expression keeps the name that the project gave it.
const MOST_MOVED: usize = 14;

pub fn size(e: &Expr) -> usize {
    e.within().count()
}

/// Calls `visit` with each use of a variable from outside, and the variables bound around it.
fn uses(e: &Expr, bound: &mut Vec<Symbol>, visit: &mut dyn FnMut(&Symbol, &[Symbol])) {
    match &e.kind {
        ExprKind::Var(own) if !bound.contains(&own.name) => visit(&own.name, bound),
        _ => {
            for (operand, inner) in e.operands().into_iter().zip(e.binders()) {
                let outer = bound.len();
                bound.extend(inner);
                uses(operand, bound, visit);
                bound.truncate(outer);
            }
        }
    }
}

pub fn free(e: &Expr) -> BTreeSet<Symbol> {
    let mut found = BTreeSet::new();
    uses(e, &mut Vec::new(), &mut |name, _| _ = found.insert(name.clone()));
    found
}

pub fn is_free(e: &Expr, variable: &str) -> bool {
    free(e).contains(variable)
}

/// Nothing in `e` may bind a variable of `value`.
pub fn substitute(e: &mut Expr, variable: &str, value: &Expr) {
    replace(e, &var(variable), value)
}

/// Replaces an expression wherever its variables mean what they do outside.
fn replace(e: &mut Expr, old: &Expr, new: &Expr) {
    if e == old {
        return *e = new.clone();
    }
    let binders = e.binders();
    for (operand, bound) in e.operands_mut().into_iter().zip(binders) {
        if !bound.iter().any(|name| is_free(old, name)) {
            replace(operand, old, new);
        }
    }
}

/// How often the variable is used, unless the value would mean something else at one of its uses.
fn count(body: &Expr, variable: &str, value: &Expr) -> Option<usize> {
    let (needed, mut count) = (free(value), Some(0));
    uses(body, &mut Vec::new(), &mut |name, bound| {
        if **name == *variable {
            count = count.filter(|_| bound.iter().all(|it| !needed.contains(it))).map(|n| n + 1);
        }
    });
    count
}

#[derive(Default)]
pub struct Tidy {
    /// The functions and constructors that cannot fail.
    pub total: BTreeSet<Symbol>,
    pub fields: BTreeSet<Symbol>,
}

impl Tidy {
    /// Whether the outermost operation cannot fail.
    fn is_safe(&self, e: &Expr) -> bool {
        match &e.kind {
            ExprKind::Call(name, _) => self.total.contains(&name.name),
            ExprKind::Member(node, name, _) => **node == this() && self.fields.contains(&name.name),
            ExprKind::Binary(operator, ..) => {
                !matches!(operator, Operator::Div | Operator::Mod | Operator::Power)
            }
            kind => {
                !matches!(kind, ExprKind::Index(..) | ExprKind::Slice(..) | ExprKind::Match(..))
            }
        }
    }

    fn is_total(&self, e: &Expr) -> bool {
        e.within().all(|part| self.is_safe(part))
    }

    /// Whether the variable is read before anything that may fail. None if neither happens.
    fn leads(&self, e: &Expr, variable: &str) -> Option<bool> {
        use Operator::{And, Or, Otherwise};
        let operands = e.operands();
        let surely = match &e.kind {
            ExprKind::Var(own) => return (*own.name == *variable).then_some(true),
            ExprKind::If(..) | ExprKind::Binary(And | Or | Otherwise, ..) | ExprKind::Match(..) => {
                &operands[..1]
            }
            ExprKind::Let(own, ..) if *own.name != *variable => &operands[..],
            ExprKind::Let(..) | ExprKind::Unpack(..) => &operands[..1],
            ExprKind::Clauses(..) | ExprKind::First(..) | ExprKind::Comprehension { .. } => {
                &operands[1..2]
            }
            _ => &operands[..],
        };
        let first = surely.iter().find_map(|operand| self.leads(operand, variable));
        first.or_else(|| (!self.is_total(e)).then_some(false))
    }

    /// Whether `let variable = value; body` is the body with the value in place of the variable.
    pub fn may_move(&self, variable: &str, value: &Expr, body: &Expr) -> bool {
        count(body, variable, value).is_some()
            && (self.is_total(value) || self.leads(body, variable) == Some(true))
    }

    /// `let`, unless the value is better put in place. One of up to `most` parts moves to its only use.
    pub fn bind(&self, variable: &str, value: Expr, mut body: Expr, most: usize) -> Expr {
        let is_plain =
            |e: &Expr| matches!(e.kind, ExprKind::Var(_) | ExprKind::Int(_) | ExprKind::Member(..));
        let is_wanted = match count(&body, variable, &value) {
            _ if body == var(variable) => return value,
            Some(0) => true,
            Some(1) => size(&value) <= most,
            _ => {
                self.is_total(&value)
                    && (size(&value) == 1 || size(&value) == 2 && is_plain(&value))
            }
        };
        if is_wanted && self.may_move(variable, &value, &body) {
            substitute(&mut body, variable, &value);
            return body;
        }
        bind(variable, value, body)
    }

    pub fn tidy(&self, mut e: Expr) -> Expr {
        loop {
            let before = e.clone();
            self.pass(&mut e);
            if e == before {
                return e;
            }
        }
    }

    fn pass(&self, e: &mut Expr) {
        e.operands_mut().into_iter().for_each(|operand| self.pass(operand));
        *e = match std::mem::replace(&mut e.kind, ExprKind::Null) {
            ExprKind::Let(name, value, body) => {
                let is_changed = matches!(&body.kind, ExprKind::Let(next, ..) if *next == name);
                self.bind(
                    &name.name,
                    *value,
                    *body,
                    if is_changed { 4 * MOST_MOVED } else { MOST_MOVED },
                )
            }
            ExprKind::If(condition, then, otherwise) => choose(*condition, *then, *otherwise),
            ExprKind::Not(operand) => opposite(*operand),
            ExprKind::Binary(operator, left, right) => operate(*left, operator, *right),
            ExprKind::Call(ref name, ref args)
                if &*name.name == "set"
                    && let ExprKind::List(items) = &args[0].kind =>
            {
                ExprKind::Set(items.clone()).into()
            }
            ExprKind::Call(name, mut args) if ["int32", "int64"].contains(&&*name.name) => {
                unwrap(&mut args[0], &name.name);
                call(name.name, args)
            }
            kind @ (ExprKind::Clauses(..) | ExprKind::First(..)) => self.by_elements(kind.into()),
            kind => kind.into(),
        };
    }

    /// `for x in xs`, in place of a loop over the indices that only reads `xs[i]`.
    fn by_elements(&self, mut e: Expr) -> Expr {
        let (ExprKind::Clauses(element, clauses) | ExprKind::First(element, clauses)) = &mut e.kind
        else {
            return e;
        };
        let Clause::For(pattern, source) = clauses[0].clone() else { return e };
        let (ValuePatternKind::Word(counter), ExprKind::Call(name, args)) =
            (pattern.kind, source.kind)
        else {
            return e;
        };
        let items = match (&*name.name, &args[..]) {
            ("range", [Expr { kind: ExprKind::Call(len, items), .. }]) if &*len.name == "len" => {
                &items[0]
            }
            _ => return e,
        };
        let mut rest = Expr::from(ExprKind::Clauses(element.clone(), clauses[1..].to_vec()));
        let is_taken = |name: &str| {
            rest.within()
                .any(|it| *it == var(name) || it.binders().concat().iter().any(|it| **it == *name))
        };
        let ExprKind::Member(_, field, _) = &items.kind else { return e };
        let name = crate::jastadd::names::unused(&field.name.to_lowercase(), is_taken);
        replace(&mut rest, &index(items.clone(), var(&counter.name)), &var(&name));
        if is_free(&rest, &counter.name) || !is_free(&rest, &name) {
            return e;
        }
        let ExprKind::Clauses(new, later) = rest.kind else { unreachable!("it is no index") };
        (*element, *clauses) =
            (new, [vec![Clause::For(name.into(), items.clone())], later].concat());
        e
    }
}

/// Sums and products need to wrap only once.
fn unwrap(e: &mut Expr, wrap: &str) {
    match &mut e.kind {
        ExprKind::Call(name, args) if *name.name == *wrap => *e = args.remove(0),
        ExprKind::Negate(_)
        | ExprKind::Binary(Operator::Add | Operator::Subtract | Operator::Multiply, ..) => {
            e.operands_mut().into_iter().for_each(|operand| unwrap(operand, wrap))
        }
        _ => {}
    }
}

fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    use {ExprKind::*, Operator::*};
    let is_same = |tested: &Expr, there: &Expr| {
        tested == there || matches!(&there.kind, Binary(Otherwise, inner, _) if **inner == *tested)
    };
    match (&condition.kind, &then.kind, &otherwise.kind) {
        (Bool(true), ..) => then,
        (Bool(false), ..) => otherwise,
        (_, Bool(true), Bool(false)) => condition,
        (_, Bool(false), Bool(true)) => opposite(condition),
        (_, Bool(true), _) => binary(condition, Or, otherwise),
        (_, Bool(false), _) => binary(opposite(condition), And, otherwise),
        (.., Bool(false)) => binary(condition, And, then),
        (.., Bool(true)) => binary(opposite(condition), Or, then),
        (Binary(NotEqual, tested, none), ..) if is_same(tested, &then) && **none == null() => {
            binary((**tested).clone(), Otherwise, otherwise)
        }
        (Binary(Equal, tested, none), ..) if is_same(tested, &otherwise) && **none == null() => {
            binary((**tested).clone(), Otherwise, then)
        }
        _ => when(condition, then, otherwise),
    }
}

fn operate(left: Expr, operator: Operator, right: Expr) -> Expr {
    use {ExprKind::*, Operator::*};
    let is_nothing = |e: &Expr| match (&e.kind, operator) {
        (List(items) | Set(items), Append | Union) => items.is_empty(),
        (Map(entries), Union) => entries.is_empty(),
        (Str(text), Append) => text.is_empty(),
        (Bool(truth), And | Or) => *truth == (operator == And),
        _ => operator == Add && *e == int(0),
    };
    match (&left.kind, operator, &right.kind) {
        _ if is_nothing(&left) => right,
        _ if is_nothing(&right) => left,
        (Call(name, both), Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual, _)
            if &*name.name == "compare_text" && right == int(0) =>
        {
            binary(both[0].clone(), operator, both[1].clone())
        }
        (List(a), Append, List(b)) => list([&a[..], b].concat()),
        (Set(a), Union, Set(b)) => Set([&a[..], b].concat()).into(),
        (Str(a), Append, Str(b)) => text(&format!("{a}{b}")),
        // These group either way, and so need no parentheses.
        (_, And | Or | Append | Union, Binary(inner, b, c)) if *inner == operator => {
            binary(operate(left, operator, (**b).clone()), operator, (**c).clone())
        }
        _ => binary(left, operator, right),
    }
}
