//! Lists, sets, maps, iterators and `StringBuilder`.
//!
//! A row has the names of a method, a letter for each parameter, one for its result, and
//! [templates](Body::fill) for its result and for the collection afterwards.
//!
//! | Letter | |
//! | --- | --- |
//! | `b`, `i`, `s` | A Boolean, an `int`, and any value as its text |
//! | `e`, `E` | An element or a key that is looked for; one that is kept |
//! | `v`, `V` | The same for a map's value |
//! | `L`, `S`, `M` | A collection as a list, or as a set; a map |
//! | `?`, `!` | As a result: an element or null; a map's value or null |
//! | `=`, `-` | As a result: a view of the same type; nothing |

use super::{Body, Hold, Value, refuse};
use crate::jastadd::facts::Fact;
use crate::jastadd::flow::Step;
use crate::jastadd::read::java::Syntax;
use crate::jastadd::read::tokens::{Read, TypeName};
use crate::jastadd::types::{INT, Slot, Ty, Width};
use agoracle_syntax::Span;
use agoracle_syntax::ag::ast::{Expr, ExprKind};
use agoracle_syntax::ag::build::*;
use itertools::Itertools;

pub const UNORDERED: &str = "a result that depends on the order of a hash set or map";

type Row = (&'static str, &'static str, char, &'static str, &'static str);

const COMMON: &[Row] = &[
    ("size getNumChild length", "", 'i', "len(it)", ""),
    ("isEmpty empty", "", 'b', "len(it) == 0", ""),
    ("hasNext hasChild", "", 'b', "len(it) > 0", ""),
    ("contains containsKey", "e", 'b', "p1 in it", ""),
];

const LISTS: &[Row] = &[
    ("get getChild elementAt", "i", 'E', "it[p1]", ""),
    ("getFirst element firstElement", "", 'E', "head(it)", ""),
    ("getLast lastElement", "", 'E', "last(it)", ""),
    ("peek peekFirst", "", '?', "first(it)", ""),
    ("indexOf", "e", 'i', "first(nth for nth in range(len(it)) if it[nth] == p1) ?? -1", ""),
    ("containsAll", "S", 'b', "p1 - set(it) == {}", ""),
    ("subList", "ii", '=', "it[p1..p2]", ""),
    ("astChildren", "", '=', "it", ""),
    ("add addLast offer offerLast addChild", "E", 'b', "true", "it ++ [p1]"),
    ("add", "iE", '-', "", "it[..p1] ++ [p2] ++ it[p1..]"),
    ("addFirst offerFirst push", "E", '-', "", "[p1] ++ it"),
    ("addAll", "L", 'b', "len(p1) > 0", "it ++ p1"),
    ("set", "iE", 'E', "it[p1]", "it[..p1] ++ [p2] ++ it[p1 + 1..]"),
    ("remove", "i", 'E', "it[p1]", "it[..p1] ++ it[p1 + 1..]"),
    (
        "remove",
        "e",
        'b',
        "p1 in it",
        "[it[nth] for nth in range(len(it)) if it[nth] != p1 or p1 in it[..nth]]",
    ),
    ("remove removeFirst pop next", "", 'E', "head(it)", "tail(it)"),
    ("poll pollFirst", "", '?', "first(it)", "it[min([1, len(it)])..]"),
    ("removeLast", "", 'E', "last(it)", "it[..len(it) - 1]"),
    ("removeAll", "S", 'b', "set(it) & p1 != {}", "[one for one in it if not one in p1]"),
    ("retainAll", "S", 'b', "set(it) - p1 != {}", "[one for one in it if one in p1]"),
    ("clear", "", '-', "", "it[..0]"),
    ("Collections.reverse", "", '-', "", "[it[len(it) - 1 - nth] for nth in range(len(it))]"),
    ("Collections.sort", "", '-', "", "sorted(it)"),
];

const STACKS: &[Row] = &[
    ("push", "E", '-', "", "it ++ [p1]"),
    ("peek", "", 'E', "last(it)", ""),
    ("pop", "", 'E', "last(it)", "it[..len(it) - 1]"),
];

const SETS: &[Row] = &[
    ("containsAll", "S", 'b', "p1 - it == {}", ""),
    ("add", "E", 'b', "not p1 in it", "it | {p1}"),
    ("addAll", "S", 'b', "p1 - it != {}", "it | p1"),
    ("remove", "e", 'b', "p1 in it", "it - {p1}"),
    ("removeAll", "S", 'b', "it & p1 != {}", "it - p1"),
    ("retainAll", "S", 'b', "it - p1 != {}", "it & p1"),
    ("clear", "", '-', "", "it - it"),
];

const MAPS: &[Row] = &[
    ("get", "e", '!', "if p1 in it then it[p1] else null", ""),
    ("getOrDefault", "eV", 'V', "get(it, p1, p2)", ""),
    ("put", "EV", '!', "if p1 in it then it[p1] else null", "it | {p1: p2}"),
    (
        "putIfAbsent",
        "EV",
        '!',
        "if p1 in it then it[p1] else null",
        "if p1 in it then it else it | {p1: p2}",
    ),
    ("putAll", "M", '-', "", "it | p1"),
    (
        "remove",
        "e",
        '!',
        "if p1 in it then it[p1] else null",
        "map([one for one in it if one.0 != p1])",
    ),
];

const BUILDERS: &[Row] = &[("toString", "", 's', "it", ""), ("append", "s", '=', "", "it ++ p1")];

impl Body<'_, '_> {
    /// The list of what a loop gets, the type of its elements, and whether it has Java's order.
    pub fn listed(&mut self, value: Value, span: &Span) -> Read<(Expr, Ty, bool)> {
        let Value { expr, ty, .. } = self.plain(value);
        let (var, item) = match ty {
            Ty::Many(var, item) if self.t.facts.has(var, Fact::Set) => (var, *item),
            Ty::Many(var, item) => return Ok((expr, *item, !self.t.facts.has(var, Fact::Hashed))),
            _ => return refuse(span, format!("a loop over {}", self.t.describe(&ty))),
        };
        let key = if let Ty::Entry(key, _) = &item { key } else { &item };
        if key.any(&|ty| {
            matches!(ty, Ty::Map(..))
                || matches!(ty, Ty::Many(var, _) if self.t.facts.has(*var, Fact::Set))
        }) {
            return refuse(span, "a loop over a set of sets");
        }
        self.t.spell(key);
        let is_natural = key.bare().is_primitive() || matches!(key, Ty::Text(_));
        let is_ordered = is_natural
            && self.t.facts.has(var, Fact::Sorted)
            && !self.t.facts.has(var, Fact::Hashed);
        let source = match expr.kind {
            ExprKind::Call(name, mut inner)
                if &*name.name == "set" && matches!(item, Ty::Entry(..)) =>
            {
                inner.remove(0)
            }
            kind => call("sorted", [kind.into()]),
        };
        Ok((source, item, is_ordered))
    }

    pub fn in_order(&mut self, value: Value, span: &Span) -> Read<(Expr, Ty)> {
        let (expr, item, is_ordered) = self.listed(value, span)?;
        if is_ordered { Ok((expr, item)) } else { refuse(span, UNORDERED) }
    }

    /// Another collection as a set, a list or a map whose elements fit these.
    fn as_like(&mut self, letter: char, other: Value, like: &Ty, span: &Span) -> Read<Expr> {
        let other = self.plain(other);
        if other.ty.has_terms() {
            self.release(&other);
        }
        let own = like.parts().into_iter().cloned().collect_vec();
        let is_set = matches!(other.ty, Ty::Many(var, _) if self.t.facts.has(var, Fact::Set));
        let (expr, parts) = match (letter, &other.ty) {
            ('M', Ty::Map(..)) | ('S', Ty::Many(..)) => {
                let parts = other.ty.parts().into_iter().cloned().collect_vec();
                (
                    if letter == 'M' || is_set { other.expr } else { call("set", [other.expr]) },
                    parts,
                )
            }
            _ => self.in_order(other, span).map(|(expr, item)| (expr, vec![item]))?,
        };
        if let ([Ty::Node(_)], [Ty::Term(_)]) = (&parts[..], &own[..]) {
            let nodes = self.list_of(parts[0].clone(), span);
            return self.convert(Value::new(expr, nodes.clone()), &nodes.built().into(), span);
        }
        for (part, own) in parts.into_iter().zip(own) {
            self.convert(Value::new(null(), part), &own.into(), span)?;
        }
        Ok(expr)
    }

    pub(super) fn new_object(&mut self, ty: Ty, mut args: Vec<Value>, e: &Syntax) -> Read<Value> {
        let (span, class) = (&e.span, TypeName::at(&e.part("type").span)?.name);
        if !matches!(ty, Ty::Many(..) | Ty::Map(..) | Ty::Builder) {
            return self.library_function(&class, "new", args, e);
        }
        let from = args.pop().filter(|it| {
            it.ty != INT || !matches!(it.expr.kind, ExprKind::Int(_)) && !self.is_small(&it.expr)
        });
        let ty = if from.as_ref().is_some_and(|it| it.ty.has_terms()) { ty.built() } else { ty };
        let letter = match ty {
            Ty::Map(..) => 'M',
            Ty::Many(var, _) if self.t.facts.has(var, Fact::Set) => 'S',
            _ => 'L',
        };
        if class.starts_with("Tree") {
            self.has_order(ty.parts()[0], span)?;
        } else if letter != 'L' {
            self.has_equality(ty.parts()[0], span)?;
        }
        let expr = match from {
            _ if !args.is_empty() => return e.refuse(format!("this constructor of `{class}`")),
            None => self.simplest(&ty),
            Some(first) if ty == Ty::Builder && matches!(first.ty, Ty::Text(_)) => {
                self.shown(first, span)?
            }
            Some(first) if matches!(first.ty.bare(), Ty::Many(..) | Ty::Map(..)) => {
                self.as_like(letter, first, &ty, span)?
            }
            Some(_) => return e.refuse(format!("this constructor of `{class}`")),
        };
        Ok(Value::fresh(expr, ty))
    }

    /// The empty collection of a declared type.
    pub fn new_collection(&mut self, written: &TypeName) -> Read<Value> {
        let ty = self.t.resolve(written)?;
        match (&ty, written.name.starts_with("Tree")) {
            (Ty::Many(_, item), true) => self.has_order(item, &written.span)?,
            (Ty::Many(var, item), _) if self.t.facts.has(*var, Fact::Set) => {
                self.has_equality(item, &written.span)?
            }
            _ => {}
        }
        Ok(Value::fresh(self.simplest(&ty), ty))
    }

    pub(super) fn collection_function(
        &mut self,
        name: &str,
        mut args: Vec<Value>,
        e: &Syntax,
    ) -> Read<Value> {
        let span = &e.span;
        let is_array =
            |it: &Value| matches!(it.ty, Ty::Many(var, _) if self.t.facts.has(var, Fact::Unequal));
        let facts: &[Fact] = match (name, &args[..]) {
            ("Arrays.asList", [only]) if is_array(only) => {
                let (item, var) = (only.ty.parts()[0].clone(), self.t.var(span, 0, &[Fact::List]));
                return Ok(self.view(&args[0], args[0].expr.clone(), Ty::Many(var, item.into())));
            }
            ("Collections.emptyList" | "Collections.singletonList" | "Arrays.asList", _) => {
                &[Fact::List]
            }
            ("Collections.emptySet" | "Collections.singleton", _) => &[Fact::Set],
            ("List.of", _)
                if !args
                    .iter()
                    .any(|it| matches!(it.ty, Ty::Node(_)) && !it.is_present || is_array(it)) =>
            {
                &[Fact::List]
            }
            ("Set.of", _)
                if args
                    .iter()
                    .all(|it| matches!(it.expr.kind, ExprKind::Str(_) | ExprKind::Int(_))) =>
            {
                &[Fact::Set, Fact::Hashed]
            }
            ("Collections.emptyMap" | "Map.of", []) => {
                let [key, value] =
                    [1, 2].map(|part| Box::new(Ty::Open(self.t.facts.at(span, part))));
                return Ok(Value::new(
                    ExprKind::Map(vec![]).into(),
                    Ty::Map(self.t.var(span, 0, &[Fact::Set]), key, value),
                ));
            }
            (_, [only]) if name.starts_with("Collections.unmodifiable") => {
                return Ok(self.view(only, only.expr.clone(), only.ty.clone()));
            }
            ("Collections.reverse" | "Collections.sort", [_]) => {
                return self.on_collection(args.remove(0), name, args, e);
            }
            ("Collections.min" | "Collections.max", [_]) => {
                let (items, item, _) = self.listed(args.remove(0), span)?;
                self.is_sortable(&item, span)?;
                return Ok(Value::new(call(&name["Collections.".len()..], [items]), item));
            }
            _ => return e.refuse(format!("the unknown library call `{name}`")),
        };
        let (items, item) = self.elements(args, None, span)?;
        let ExprKind::List(items) = items.kind else { unreachable!("they are listed") };
        let expr = if let [Fact::List] = facts {
            list(items)
        } else {
            self.has_equality(&item, span).map(|()| ExprKind::Set(items).into())?
        };
        Ok(Value::new(expr, Ty::Many(self.t.var(span, 0, facts), item.into())))
    }

    pub(super) fn is_sortable(&mut self, item: &Ty, span: &Span) -> Read<()> {
        self.t.spell(item);
        match item.bare() {
            ty if ty.is_primitive() || matches!(ty, Ty::Text(_)) => Ok(()),
            _ => refuse(span, format!("the order of {}", self.t.describe(item))),
        }
    }

    fn view(&self, of: &Value, expr: Expr, ty: Ty) -> Value {
        let hold = if let Hold::Local(at) | Hold::View(at) = of.hold {
            Hold::View(at)
        } else {
            Hold::Anyone
        };
        Value { hold, ..Value::new(expr, ty) }
    }

    /// The methods that give a view, or whose meaning depends on more than a row says.
    fn special(
        &mut self,
        owner: &Value,
        name: &str,
        args: &[Value],
        span: &Span,
    ) -> Read<Option<Value>> {
        let it = owner.expr.clone();
        Ok(Some(match (&owner.ty, name, args) {
            (Ty::Many(..), "iterator" | "astChildIterator", []) => {
                self.release(owner);
                let (items, item) = self.in_order(owner.clone(), span)?;
                Value::fresh(items, Ty::Iterator(item.into()))
            }
            (Ty::Many(..), "first" | "last", []) => {
                let (items, item) = self.in_order(owner.clone(), span)?;
                Value::new(call(if name == "first" { "head" } else { name }, [items]), item)
            }
            (Ty::Many(_, item), "treeCopy" | "fullCopy" | "treeCopyNoTransform", [])
                if matches!(**item, Ty::Node(_)) =>
            {
                self.copied(owner.clone())
            }
            (Ty::Many(..), "toString", []) => {
                Value::new(self.shown(owner.clone(), span)?, self.t.spelt())
            }
            (Ty::Many(..) | Ty::Map(..), "equals", [other]) => {
                self.equals(owner.clone(), other.clone(), span)?
            }
            (Ty::Map(var, key, _), "keySet", []) => {
                self.view(owner, call("keys", [it]), Ty::Many(*var, key.clone()))
            }
            (Ty::Map(var, key, value), "entrySet", []) => {
                self.t.spell(key);
                self.view(
                    owner,
                    call("set", [call("sorted", [it])]),
                    Ty::Many(*var, Ty::Entry(key.clone(), value.clone()).into()),
                )
            }
            (Ty::Map(var, key, value), "values", []) => {
                let (_, _, is_ordered) =
                    self.listed(Value::new(null(), Ty::Many(*var, key.clone())), span)?;
                let facts = [
                    Fact::List,
                    Fact::Unequal,
                    if is_ordered { Fact::List } else { Fact::Hashed },
                    Fact::Bag,
                ];
                // Until something is known about the map, it would seem to have no order.
                let is_known =
                    self.t.facts.has(*var, Fact::Hashed) || self.t.facts.has(*var, Fact::Sorted);
                let own =
                    self.t.var(span, usize::from(is_known) + 2 * usize::from(is_ordered), &facts);
                self.view(
                    owner,
                    self.fill("[one.1 for one in it]", [it]),
                    Ty::Many(own, value.clone()),
                )
            }
            _ => return Ok(None),
        }))
    }

    pub(super) fn on_collection(
        &mut self,
        owner: Value,
        name: &str,
        args: Vec<Value>,
        e: &Syntax,
    ) -> Read<Value> {
        let (mut owner, span) = (self.plain(owner), &e.span);
        if let Some(value) = self.special(&owner, name, &args, span)? {
            return Ok(value);
        }
        let is = |fact| matches!(owner.ty, Ty::Many(var, _) if self.t.facts.has(var, fact));
        let (is_set, is_children) = (is(Fact::Set), is(Fact::Children));
        let tables: &[&[Row]] = match owner.ty {
            Ty::Map(..) => &[MAPS],
            Ty::Builder => &[BUILDERS],
            _ if is_set => &[SETS],
            _ if is(Fact::Stack) => &[STACKS, LISTS],
            _ => &[LISTS],
        };
        let takes = |(letter, arg): (char, &Value)| {
            letter != 'i'
                || arg.ty == INT
                || name != "remove" && *arg.ty.bare() == Ty::Int(Width::Int)
        };
        let fits = |(names, params, ..): &&Row| {
            names.split(' ').contains(&name)
                && params.len() == args.len()
                && params.chars().zip(&args).all(takes)
        };
        let Some(&(_, params, result, given, after)) =
            tables.iter().copied().flatten().chain(COMMON).find(fits)
        else {
            return e.refuse(format!(
                "the unknown library call `{name}` of {}",
                self.t.describe(&owner.ty)
            ));
        };
        let changed = if after.is_empty() { None } else { self.change(&owner, e)? };
        if args.iter().any(|arg| arg.ty.has_terms()) && !after.is_empty() {
            changed.into_iter().for_each(|at| self.learn(at, Fact::Built));
            owner.ty = owner.ty.built();
        }
        let parts = owner.ty.parts().into_iter().cloned().collect_vec();
        let part = |nth: usize| parts.get(nth).cloned().unwrap_or(Ty::Void);
        if name == "Collections.sort" || name == "remove" && matches!(owner.ty, Ty::Map(..)) {
            self.is_sortable(&part(0), span)?;
        } else if name == "putIfAbsent"
            && matches!(&args[1], Value { ty: Ty::Node(_), is_present: false, .. })
        {
            return e.refuse("`putIfAbsent` of a node that may be null");
        } else if owner.ty.has_terms() && "E?".contains(result) {
            return e.refuse(format!("`{name}` of nodes that have no place yet"));
        } else if params.contains(['e', 'S']) && !is_set && matches!(owner.ty, Ty::Many(..)) {
            self.has_equality(&part(0), span)?;
        }
        let mut operands = vec![owner.expr.clone()];
        for (letter, arg) in params.chars().zip(args) {
            operands.push(match letter {
                'i' => self.convert(arg, &INT.into(), span)?,
                's' => self.shown(arg, span)?,
                'e' if matches!(arg.ty, Ty::Maybe(_)) => {
                    return e.refuse("a search for a value that may be null");
                }
                'e' => self.compared(&part(0), &arg.ty, span).map(|()| arg.expr)?,
                'E' | 'V' => self.put(arg, &Slot::from(part(usize::from(letter == 'V'))), span)?,
                _ => self.as_like(letter, arg, &owner.ty, span)?,
            });
        }
        let has_nodes = matches!(self.t.seen(&part(1)), Ty::Node(_));
        let given = if result == '!' && has_nodes { "get(it, p1, null)" } else { given };
        let ty = match result {
            'b' => Ty::Bool,
            'i' => INT,
            's' => self.t.spelt(),
            'E' | 'V' => part(usize::from(result == 'V')),
            '?' | '!' => self.t.seen(&part(usize::from(result == '!'))).or_null(),
            '=' => owner.ty.clone(),
            _ => Ty::Void,
        };
        let gives_itself = result == '=' || is_children && name.starts_with("add");
        if after.is_empty() {
            let expr = self.fill(given, operands);
            return Ok(if result == '=' {
                self.view(&owner, expr, ty)
            } else {
                Value::new(expr, ty)
            });
        }
        let Some(at) = changed else {
            let (template, ty) = if gives_itself {
                (after, owner.ty)
            } else {
                (if given.is_empty() { "true" } else { given }, ty)
            };
            return Ok(Value {
                hold: if gives_itself { Hold::Nobody } else { Hold::Anyone },
                ..Value::new(self.fill(template, operands), ty)
            });
        };
        // The result is of the collection as it was.
        let is_wanted = !gives_itself && !given.is_empty() && self.is_used;
        let answer = is_wanted.then(|| {
            let held = self.declare_as("", "answer", ty.clone().into());
            self.steps.push(Step::Declare(
                self.locals[held].name.clone(),
                self.fill(given, operands.clone()),
            ));
            var(&self.locals[held].name)
        });
        self.steps.push(Step::Set(self.locals[at].name.clone(), self.fill(after, operands)));
        Ok(if gives_itself { owner } else { Value::new(answer.unwrap_or(truth(true)), ty) })
    }
}
