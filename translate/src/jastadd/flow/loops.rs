//! A loop becomes a search, a comprehension, or else a function that calls itself.

use super::tidy::{free, is_free, size, substitute};
use super::{Each, Exits, Flow, Step, assigned, declared, has, returns, within};
use crate::jastadd::read::tokens::Read;
use agoracle_syntax::Symbol;
use agoracle_syntax::ag::ast::{Clause, Expr, ExprKind, Operator};
use agoracle_syntax::ag::build::*;
use agoracle_syntax::ag::ty::Ty;
use std::collections::BTreeSet;

/// How the rounds of a loop add to one variable.
struct Adding<'a> {
    variable: &'a Symbol,
    operator: Operator,
    nothing: Expr,
    /// The function that makes a sum wrap.
    wrap: Option<Symbol>,
}

impl Adding<'_> {
    /// What is added, if the new value is the old one and something that does not depend on it.
    fn added(&mut self, new: &Expr) -> Option<Expr> {
        let (name, operator) = (self.variable, self.operator);
        let apart = |e: &Expr| (!is_free(e, name)).then(|| e.clone());
        Some(match &new.kind {
            ExprKind::Var(own) if own.name == *name => self.nothing.clone(),
            ExprKind::Call(wrap, sum) if ["int32", "int64"].contains(&&*wrap.name) => {
                self.wrap = Some(wrap.name.clone());
                self.added(&sum[0])?
            }
            ExprKind::Binary(own, left, right) if *own == operator => match (operator, apart(left))
            {
                (Operator::Add, Some(left)) => binary(left, operator, self.added(right)?),
                (Operator::And | Operator::Or, left) => binary(left?, operator, self.added(right)?),
                _ => binary(self.added(left)?, operator, apart(right)?),
            },
            ExprKind::Binary(Operator::Subtract, left, right) if operator == Operator::Add => {
                binary(self.added(left)?, Operator::Subtract, apart(right)?)
            }
            ExprKind::If(condition, then, otherwise) => {
                when(apart(condition)?, self.added(then)?, self.added(otherwise)?)
            }
            ExprKind::Let(own, earlier, later)
                if own.name == *name && self.nothing != truth(operator == Operator::And) =>
            {
                binary(self.added(earlier)?, operator, self.added(later)?)
            }
            ExprKind::Let(other, bound, body) if other.name != *name => {
                bind(&other.name, apart(bound)?, self.added(body)?)
            }
            _ => return None,
        })
    }
}

fn comprehension(element: Expr, clauses: Vec<Clause>) -> Expr {
    ExprKind::Clauses(element.into(), clauses).into()
}

/// The variables that clauses bind.
fn bound(clauses: &[Clause]) -> BTreeSet<Symbol> {
    comprehension(null(), clauses.to_vec()).binders().remove(0).into_iter().collect()
}

impl Flow<'_> {
    pub(super) fn each(&mut self, each: &Each, next: Expr, exits: &Exits) -> Read<Expr> {
        let mut changed = assigned(&each.body);
        changed.remove(&each.variable);
        let lifted = self.lifted.len();
        let short = match (changed.len(), returns(&each.body)) {
            _ if has(&each.body, |step| matches!(step, Step::Break)) => None,
            (0, true) => self.search(each, &next, exits)?,
            (count, false) if count == 1 || count > 1 && each.unordered.is_some() => {
                let totals =
                    changed.iter().map(|name| Ok(self.total(each, name)?.map(|it| (name, it))));
                let totals = totals.collect::<Read<Option<Vec<_>>>>()?;
                totals.map(|all| {
                    all.into_iter().rfold(next.clone(), |next, (name, it)| bind(name, it, next))
                })
            }
            _ => None,
        };
        // A lemma can speak of a function that fills a map, and the prover follows it entry by entry.
        let fills_a_map = self.typed(&changed).iter().any(|(_, ty)| matches!(ty, Ty::Map(..)));
        match (short, &each.unordered) {
            (Some(short), _) if !fills_a_map => Ok(short),
            (None, Some(refusal)) => Err(refusal.clone()),
            _ => {
                self.lifted.truncate(lifted);
                self.recur(each, next, exits)
            }
        }
    }

    /// The clauses that lead to the part of one round that gives something, and that part.
    fn spread(&self, each: &Each, round: Expr, nothing: &Expr) -> (Vec<Clause>, Expr) {
        let source = if each.is_set { each.source.operands()[0] } else { &each.source };
        let mut clauses = vec![Clause::For(each.variable.clone().into(), source.clone())];
        let mut rest = self.tidy.tidy(round);
        loop {
            rest = match rest.kind {
                ExprKind::If(condition, then, otherwise) if *otherwise == *nothing => {
                    clauses.push(Clause::If(*condition));
                    *then
                }
                ExprKind::If(condition, then, otherwise) if *then == *nothing => {
                    clauses.push(Clause::If(opposite(*condition)));
                    *otherwise
                }
                ExprKind::Let(name, value, mut body) => {
                    if size(&value) <= 4 && self.tidy.may_move(&name.name, &value, &body) {
                        substitute(&mut body, &name.name, &value);
                    } else {
                        clauses.push(Clause::For(name.into(), list([*value])));
                    }
                    *body
                }
                kind => return (clauses, kind.into()),
            };
        }
    }

    /// A loop that changes nothing, and may return.
    fn search(&mut self, each: &Each, next: &Expr, exits: &Exits) -> Read<Option<Expr>> {
        if matches!(self.result, Ty::Optional(_)) || self.result.mentions(&Ty::Term) {
            return Ok(None);
        }
        let ty = Ty::list(self.result.clone());
        let inner = Exits { ty, is_sought: true, on_break: None, on_continue: Some(list([])) };
        let round = self.lower(&each.body, list([]), &inner)?;
        let (mut clauses, mut found) = self.spread(each, round, &list([]));
        if let ExprKind::Binary(Operator::Otherwise, inner, none) = &found.kind
            && let (ExprKind::First(element, further), true) = (&inner.kind, **none == list([]))
        {
            clauses.extend(further.clone());
            found = (**element).clone();
        }
        let element = match found.kind {
            ExprKind::List(mut one) if one.len() == 1 => one.remove(0),
            kind => {
                let name = self.variable("found", self.result.clone());
                clauses.push(Clause::For(name.clone().into(), kind.into()));
                var(name)
            }
        };
        if each.unordered.is_some() {
            let is_fixed = free(&element).is_disjoint(&bound(&clauses));
            let test = match clauses.pop_if(|last| matches!(last, Clause::If(_))) {
                Some(Clause::If(test)) => test,
                _ => truth(true),
            };
            let value = if exits.is_sought { list([element]) } else { element };
            return Ok(is_fixed
                .then(|| when(call("any", [comprehension(test, clauses)]), value, next.clone())));
        }
        let is_present = self.result != Ty::Node || self.is_present(&element, &clauses);
        let first = |element: Expr| Expr::from(ExprKind::First(element.into(), clauses));
        let or = |found, next| binary(found, Operator::Otherwise, next);
        Ok(Some(match () {
            () if exits.is_sought => or(first(list([element])), next.clone()),
            () if *next == null() => first(element),
            () if is_present => or(first(element), next.clone()),
            () => call("head", [or(first(list([element])), list([next.clone()]))]),
        }))
    }

    /// Whether a node cannot be null where the last condition of a search is true.
    fn is_present(&self, node: &Expr, clauses: &[Clause]) -> bool {
        let Some(Clause::If(condition)) = clauses.last() else { return false };
        let mut first = condition;
        loop {
            first = match &first.kind {
                ExprKind::Member(owner, ..) if **owner == *node => return true,
                ExprKind::Is(tested, _) if **tested == *node => {
                    return conjuncts(condition).contains(&first);
                }
                ExprKind::Member(next, ..) | ExprKind::Not(next) | ExprKind::Binary(_, next, _) => {
                    next
                }
                _ => return conjuncts(condition).contains(&&opposite(equal(node.clone(), null()))),
            };
        }
    }

    /// The value of a variable after a loop that only adds to it.
    fn total(&mut self, each: &Each, variable: &Symbol) -> Read<Option<Expr>> {
        let ty = self.type_of(variable);
        let inner = Exits { on_continue: Some(var(variable)), ..Exits::of(ty.clone()) };
        let new = self.tidy.tidy(self.lower(&each.body, var(variable), &inner)?);
        let is_ordered = each.unordered.is_none();
        let ways = match &ty {
            Ty::List(_) if is_ordered => vec![(Operator::Append, list([]), "concat")],
            Ty::Str if is_ordered => vec![(Operator::Append, text(""), "concat")],
            Ty::Set(_) => vec![(Operator::Union, ExprKind::Set(vec![]).into(), "union")],
            Ty::Map(..) => vec![(Operator::Union, ExprKind::Map(vec![]).into(), "map")],
            Ty::Int => vec![(Operator::Add, int(0), "sum")],
            Ty::Bool => {
                vec![(Operator::Or, truth(false), "any"), (Operator::And, truth(true), "all")]
            }
            _ => vec![],
        };
        for (operator, nothing, join) in ways {
            let mut adding = Adding { variable, operator, nothing, wrap: None };
            let Some(added) = adding.added(&new) else { continue };
            let (mut clauses, added) = self.spread(each, added, &adding.nothing);
            let all = match (added.kind, join) {
                (ExprKind::List(mut one), _) if one.len() == 1 => {
                    comprehension(one.remove(0), clauses)
                }
                (ExprKind::Set(mut one), _) if one.len() == 1 => {
                    call("set", [comprehension(one.remove(0), clauses)])
                }
                (ExprKind::Clauses(element, further), _) => {
                    clauses.extend(further);
                    comprehension(*element, clauses)
                }
                (ExprKind::Map(mut one), _) if one.len() == 1 => {
                    let ((key, value), own) = (one.remove(0), var(&each.variable));
                    // Of two rounds with one key, the later would win.
                    if !is_ordered && key != own && key != project(own, 0)
                        || !is_ordered && assigned(&each.body).contains(&each.variable)
                    {
                        return Ok(None);
                    }
                    call(join, [comprehension(ExprKind::Tuple(vec![key, value]).into(), clauses)])
                }
                (_, "map") => return Ok(None),
                (kind, _) => call(join, [comprehension(kind.into(), clauses)]),
            };
            return Ok(Some(match (adding.wrap, operator) {
                (_, Operator::And | Operator::Or) => binary(all, operator, var(variable)),
                (Some(wrap), _) => call(wrap, [binary(var(variable), operator, all)]),
                (None, _) => binary(var(variable), operator, all),
            }));
        }
        Ok(self.extreme(each, variable, new))
    }

    /// For rounds such as `n = Math.max(n, e)`.
    fn extreme(&self, each: &Each, variable: &Symbol, new: Expr) -> Option<Expr> {
        let old = var(variable);
        let (clauses, Expr { kind: ExprKind::Call(name, args), .. }) = self.spread(each, new, &old)
        else {
            return None;
        };
        let [Expr { kind: ExprKind::List(both), .. }] = &args[..] else { return None };
        let [same, other] = &both[..] else { return None };
        let other = if *other == old { same } else { other };
        let others = comprehension(other.clone(), clauses);
        let fits = ["min", "max"].contains(&&*name.name)
            && both.contains(&old)
            && !is_free(&others, variable);
        fits.then(|| call(name.name, [binary(list([old]), Operator::Append, others)]))
    }

    fn recur(&mut self, each: &Each, next: Expr, exits: &Exits) -> Read<Expr> {
        let rest = self.variable("rest", Ty::list(self.type_of(&each.variable)));
        let first = [
            Step::Declare(each.variable.clone(), call("head", [var(&rest)])),
            Step::Set(rest.clone(), call("tail", [var(&rest)])),
        ];
        let has_more = binary(call("len", [var(&rest)]), Operator::Greater, int(0));
        let repeated = Step::While(has_more, [&first[..], &each.body].concat(), Vec::new());
        Ok(bind(&rest, each.source.clone(), self.repeat(&repeated, next, exits)?))
    }

    /// `f(variables) = if condition then (body; f(variables)) else next`
    pub(super) fn repeat(&mut self, step: &Step, next: Expr, exits: &Exits) -> Read<Expr> {
        let Step::While(condition, body, update) = step else { unreachable!("it is a loop") };
        let whole = std::slice::from_ref(step);
        let lift = |flow: &mut Self, next: Expr, exits: &Exits| {
            let read = within(whole).into_iter().filter_map(Step::expression).flat_map(free);
            let outer = &read.chain(assigned(whole)).collect::<BTreeSet<_>>() - &declared(whole);
            let (id, again) = flow.declare(&(&outer | &free(&next)), &exits.ty);
            let mut inner = Exits { on_break: Some(next.clone()), ..exits.clone() };
            let again_later = flow.lower(update, again.clone(), &inner)?;
            inner.on_continue = Some(again_later.clone());
            flow.lifted[id].body =
                when(condition.clone(), flow.lower(body, again_later, &inner)?, next);
            Ok(again)
        };
        if returns(whole) {
            lift(self, next, exits)
        } else {
            self.joined(&assigned(whole), next, lift)
        }
    }
}

fn conjuncts(condition: &Expr) -> Vec<&Expr> {
    match &condition.kind {
        ExprKind::Binary(Operator::And, left, right) => {
            [conjuncts(left), conjuncts(right)].concat()
        }
        _ => vec![condition],
    }
}
