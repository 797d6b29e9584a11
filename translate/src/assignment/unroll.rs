//! A system with a chain of nodes in place of each list of children.
//!
//! A link has the chain `before` it and the `last` element. What a relation reads of a list is
//! carried up the chain by equations. What a relation about an element reads of the owner is
//! guessed from its domain, kept equal along the chain, and checked by the owner. That relation is
//! tested at the link of the latest element that it reads, or by the owner if there is none such.

use super::counters::{Counters, Need, built_in, literal};
use super::reduced::add_relation;
use super::written::{Written, conjunction, implication};
use agoracle_syntax::ag::ast::{DeclKind, Expr, ExprKind, FieldDecl, Ident, NodeDecl, Operator};
use agoracle_syntax::ag::{self, build::*};
use agoracle_syntax::assignment::ast::{self, Attribute, Domain, Item};
use agoracle_syntax::assignment::{Relation, Side, System};
use agoracle_syntax::{Arity, Field, KindId, Span, Symbol, Type, Value};
use itertools::Itertools;

/// What is in the way. It goes on from the text of a relation.
type Unrolled<T> = Result<T, String>;

/// The error goes on from "since".
pub(super) fn unroll(system: &System) -> Unrolled<Vec<Item>> {
    let mut written = Written::new(system);
    let [before, last] = ["before", "last"].map(|name| written.unparser.fresh(name));
    let mut unroller = Unroller {
        written,
        before,
        last,
        kind: 0,
        items: Vec::new(),
        chains: Vec::new(),
        known: Vec::new(),
        folds: Vec::new(),
    };
    system.file.items.iter().for_each(|item| unroller.declare(item));
    for kind in system.kinds_in_inputs() {
        unroller.kind = kind;
        for relation in &system.relations[kind as usize] {
            unroller.relation(relation).map_err(|why| format!("`{}` {why}", relation.text))?;
        }
    }
    Ok(unroller.items)
}

#[derive(Clone)]
struct Chain {
    owner: Symbol,
    field: Symbol,
    /// The sort, and its two kinds.
    sort: Ident,
    empty: Ident,
    link: Ident,
}

/// A comprehension over a list, with its parts as they read at a link.
#[derive(Clone)]
struct Fold {
    whole: Expr,
    element: Expr,
    ty: Type,
    /// Whether the element is computed and kept, and whether neither it nor the filter fails.
    is_kept: Expr,
    is_defined: Expr,
}

/// Where an expression is to stand.
#[derive(Clone, Copy)]
struct At<'c> {
    /// The chain that it is about, if any, and whether it stands at a link or at the owner.
    chain: Option<&'c Chain>,
    is_inside: bool,
    /// How many elements are known after that of the index.
    delay: i64,
}

struct Unroller<'s> {
    written: Written<'s>,
    before: Symbol,
    last: Symbol,
    kind: KindId,
    items: Vec<Item>,
    chains: Vec<Chain>,
    /// The attributes of chains so far, each with its sort and what it is.
    known: Vec<((Ident, Expr), Symbol)>,
    folds: Vec<Fold>,
}

fn relation(target: Option<Expr>, body: Expr) -> ast::Relation {
    ast::Relation { each: None, target, body, span: Span::default() }
}

fn failure() -> Expr {
    call("fail", [text("no value")])
}

impl<'s> Unroller<'s> {
    /// Concrete syntax and named trees are left out.
    fn declare(&mut self, item: &Item) {
        let Item::Shared(decl) = item else {
            return self.items.extend(matches!(item, Item::Attribute(_)).then(|| item.clone()));
        };
        let mut node = match &decl.kind {
            DeclKind::Node(node) => NodeDecl { template: None, ..node.clone() },
            DeclKind::Start(_)
            | DeclKind::Sort { .. }
            | DeclKind::Extend { .. }
            | DeclKind::Fun(_) => {
                return self.items.push(item.clone());
            }
            _ => return,
        };
        let shape = &self.written.system.grammar.shape;
        let checked =
            shape.kind_named(&node.name.name).into_iter().flat_map(|kind| &shape.kind(kind).fields);
        let mut decls = Vec::new();
        for (field, _) in node
            .fields
            .iter_mut()
            .zip(checked)
            .filter(|(_, it)| it.sort().is_some() && it.arity.is_list())
        {
            let stem = format!("{}_{}", node.name.name, field.name.name);
            let [sort, empty, link]: [Ident; 3] = ["chain", "empty", "link"]
                .map(|it| self.written.unparser.fresh(&format!("{stem}_{it}")).into());
            let child = |name: &Symbol, element: &Ident| FieldDecl {
                name: name.clone().into(),
                element: element.clone(),
                arity: Arity::One,
            };
            let parts = vec![child(&self.before, &sort), child(&self.last, &field.element)];
            decls.extend([(&empty, vec![]), (&link, parts)].map(|(name, fields)| {
                DeclKind::Node(NodeDecl { name: name.clone(), fields, template: None })
            }));
            decls.push(DeclKind::Sort {
                name: sort.clone(),
                members: vec![empty.clone(), link.clone()],
            });
            *field =
                child(&field.name.name, if field.arity == Arity::Many { &sort } else { &link });
            self.chains.push(Chain {
                owner: node.name.name.clone(),
                field: field.name.name.clone(),
                sort,
                empty,
                link,
            });
        }
        self.items.extend(
            decls.into_iter().chain([DeclKind::Node(node)]).map(|it| Item::Shared(it.into())),
        );
    }

    fn chain(&self, list: &Expr) -> Option<Chain> {
        let owner = &self.written.system.grammar.shape.kind(self.kind).name;
        self.chains.iter().find(|one| one.owner == *owner && *list == var(&one.field)).cloned()
    }

    fn state(&mut self, owner: &Ident, relation: ast::Relation) {
        self.items.push(Item::Relations {
            owners: vec![owner.clone()],
            relations: vec![relation],
            span: Span::default(),
        });
    }

    fn relation(&mut self, origin: &Relation) -> Unrolled<()> {
        let (system, kind) = (self.written.system, self.kind);
        self.folds = [&origin.left, &origin.right]
            .into_iter()
            .flat_map(|side| self.folds_in(side))
            .collect();
        let mut at = At { chain: None, is_inside: false, delay: 0 };
        if let Some(attr) = system.fixed_by(origin) {
            if system.attributes[attr].is_inherited {
                return Err("fixes from above an attribute that the relations depend on".into());
            }
            let body = self.rewrite(&self.written.value(kind, &origin.right), at, Need::Exact)?;
            let equation = relation(Some(self.written.value(kind, &origin.left)), body);
            add_relation(&mut self.items, system, kind, origin, equation);
            return Ok(());
        }
        let (mut condition, mut of_owner) = (self.written.condition(kind, origin), Vec::new());
        if let Some(list) = origin.each {
            let chain = self
                .chain(&var(&self.written.field(kind, list).name))
                .ok_or("runs through scalars")?;
            // A link cannot know that it is below the root, so there it only reports.
            if origin.is_for_root {
                condition = self.written.holds(kind, origin);
            }
            at.chain = Some(&chain);
            let delay =
                condition.within().map(|part| self.looks_ahead(part, at)).max().unwrap_or(0);
            for delay in 0..delay {
                let at = At { delay, ..at };
                let count = self.count(&chain, Need::Within(delay));
                let has_index =
                    binary(member(var(&chain.field), count, vec![]), Operator::Greater, int(delay));
                of_owner.push(implication(has_index, self.rewrite(&condition, at, Need::Exact)?));
            }
            let mut tested =
                self.rewrite(&condition, At { is_inside: true, delay, ..at }, Need::Exact)?;
            if delay > 0 {
                let count = self.count(&chain, Need::Within(delay));
                tested = implication(
                    binary(self.of_before(&count), Operator::GreaterOrEqual, int(delay)),
                    tested,
                );
            }
            match origin.is_for_root {
                true => of_owner.push(self.always(&chain, tested)),
                false => self.state(&chain.link, relation(None, tested)),
            }
        } else {
            of_owner.push(self.rewrite(&condition, at, Need::Exact)?);
        }
        of_owner.into_iter().for_each(|one| {
            add_relation(&mut self.items, system, kind, origin, relation(None, one))
        });
        Ok(())
    }

    fn counters<'a>(&'a self, at: At<'a>) -> Counters<'a> {
        Counters {
            system: self.written.system,
            each: at.chain.map(|it| (&*self.written.index, &*it.field)),
        }
    }

    /// How many elements after that of the index an expression can tell of.
    fn looks_ahead(&self, expr: &Expr, at: At) -> i64 {
        match (&expr.kind, self.counters(at).of_operands(expr, Need::Exact)) {
            (ExprKind::Index(_, index), _) => self.offset(index).unwrap_or(0),
            (_, Need::Relative(slack)) => slack,
            _ => 0,
        }
    }

    /// The k of `i + k`.
    fn offset(&self, index: &Expr) -> Option<i64> {
        let own = var(&self.written.index);
        match &index.kind {
            ExprKind::Binary(Operator::Add, a, b) if **a == own => literal(b),
            ExprKind::Binary(Operator::Add, a, b) if **b == own => literal(a),
            ExprKind::Binary(Operator::Subtract, a, b) if **a == own => literal(b).map(|by| -by),
            _ => (*index == own).then_some(0),
        }
    }

    /// The comprehensions of a side that no binder encloses.
    fn folds_in(&self, side: &Side) -> Vec<Fold> {
        let Side::Formula(functor, inputs) = side else { return Vec::new() };
        let (written, kind) = (&self.written, self.kind);
        let outside = written.arguments(kind, inputs);
        let inside = [outside.clone(), vec![var(&self.last)]].concat();
        let value =
            |part, locals| written.plain(kind, inputs, written.unparser.value(part, locals));
        let needs = |part| written.needs(kind, inputs, part, &inside);
        let (mut folds, mut pending) =
            (Vec::new(), vec![&written.system.grammar.functions[*functor as usize].body]);
        while let Some(next) = pending.pop() {
            match &next.kind {
                ag::ExprKind::Let { bound, .. } => pending.push(bound),
                ag::ExprKind::Comprehension { source, filter, element, .. } => {
                    let can_filter = filter.as_deref().map_or(truth(true), needs);
                    let passes =
                        filter.as_deref().map_or(truth(true), |filter| value(filter, &inside));
                    folds.push(Fold {
                        whole: value(next, &outside),
                        element: value(element, &inside),
                        ty: element.ty.clone(),
                        is_kept: conjunction([can_filter.clone(), passes.clone(), needs(element)]),
                        is_defined: conjunction([can_filter, implication(passes, needs(element))]),
                    });
                    pending.push(source);
                }
                _ => pending.extend(next.operands()),
            }
        }
        folds
    }

    fn rewrite(&mut self, expr: &Expr, at: At, need: Need) -> Unrolled<Expr> {
        if let Some(replaced) = self.about_a_list(expr, at, need)? {
            return Ok(replaced);
        }
        if let Some(chain) = at.chain.filter(|_| at.is_inside)
            && let Some((ty, domain, value)) = self.of_owner(expr)?
        {
            return Ok(call("head", [self.guessed(chain, ty, domain, value)]));
        }
        if let ExprKind::Var(name) = &expr.kind
            && (self.chain(expr).is_some()
                || at.is_inside && (*expr == this() || self.own_field(expr).is_some()))
        {
            return Err(format!(
                "reads `{}` in a way that finitely many states cannot follow",
                name.name
            ));
        }
        let mut inner = self.counters(at).of_operands(expr, need);
        let mut rewritten = expr.clone();
        for operand in rewritten.operands_mut() {
            *operand = stacker::maybe_grow(64 << 10, 1 << 20, || self.rewrite(operand, at, inner))?;
            if matches!(expr.kind, ExprKind::Binary(Operator::In, ..)) {
                inner = Need::Members;
            }
        }
        Ok(rewritten)
    }

    fn own_field(&self, expr: &Expr) -> Option<&'s Field> {
        let fields = &self.written.system.grammar.shape.kind(self.kind).fields;
        fields.iter().find(|field| *expr == var(&field.name))
    }

    /// If an expression reads an attribute or the kind of a node: that node, and of what is read
    /// the type, the domain, and the list of its value at another node, if it has one there.
    #[allow(clippy::type_complexity)]
    fn observation<'e>(
        &self,
        expr: &'e Expr,
    ) -> Option<(&'e Expr, Type, Option<Vec<Value>>, impl Fn(Expr) -> Expr + use<'s, 'e>)> {
        let system = self.written.system;
        let (node, attribute) = match &expr.kind {
            ExprKind::Member(node, name, _) => {
                (node, Some(&system.attributes[system.attribute_named(&name.name)?]))
            }
            ExprKind::Is(node, _) | ExprKind::IsAny(node, _) => (node, None),
            ExprKind::Binary(Operator::Equal | Operator::NotEqual, node, none)
                if **none == null() =>
            {
                (node, None)
            }
            _ => return None,
        };
        let at = move |other: Expr| {
            let mut read = expr.clone();
            *read.operands_mut()[0] = other.clone();
            match attribute {
                Some(it) => when(
                    is_one_of(&system.grammar.shape, &other, &it.kinds),
                    list([read]),
                    list([]),
                ),
                None => list([read]),
            }
        };
        let truths = Some([false, true].map(Value::Bool).into());
        Some((
            node,
            attribute.map_or(Type::Bool, |it| it.ty.clone()),
            attribute.map_or(truths, |it| it.domain.clone()),
            at,
        ))
    }

    /// The type, the domain and the list of the value, if an expression reads something of the
    /// owner or of a child that is in no list.
    fn of_owner(&self, expr: &Expr) -> Unrolled<Option<(Type, Vec<Value>, Expr)>> {
        let system = self.written.system;
        let own = system.attributes.iter().find(|one| *expr == var(&one.name));
        let (ty, domain, value) = match (own, self.own_field(expr), self.observation(expr)) {
            (Some(attribute), ..) => {
                (attribute.ty.clone(), attribute.domain.clone(), list([expr.clone()]))
            }
            (_, Some(field), _) if field.ty() == Type::Bool => {
                (Type::Bool, Some([false, true].map(Value::Bool).into()), list([expr.clone()]))
            }
            (.., Some((node, ty, domain, at)))
                if *node == this() || self.own_field(node).is_some() =>
            {
                (ty, domain, at(node.clone()))
            }
            _ => return Ok(None),
        };
        Ok(Some((ty, domain.ok_or(NO_DOMAIN)?, value)))
    }

    /// What takes the place of an expression that is about an index, a length or elements.
    fn about_a_list(&mut self, expr: &Expr, at: At, need: Need) -> Unrolled<Option<Expr>> {
        let called = built_in(self.written.system, expr);
        let fold_of = |this: &Self, whole: &Expr| {
            let ExprKind::Comprehension { source, .. } = &whole.kind else { return None };
            this.chain(source)
                .zip(this.folds.iter().find(|one| one.whole == *whole).cloned())
                .filter(|_| !at.is_inside)
        };
        Ok(Some(match (&expr.kind, called, at.chain) {
            (.., Some(_))
                if *expr == var(&self.written.index) && matches!(need, Need::Relative(_)) =>
            {
                int(0)
            }
            (.., Some(chain)) if *expr == var(&self.written.index) => {
                let later = at.delay + i64::from(!at.is_inside);
                let count = self.count(chain, need.shifted(later));
                binary(self.of_chain(chain, at, &count), Operator::Subtract, int(later))
            }
            (
                ExprKind::Binary(operator @ (Operator::Equal | Operator::NotEqual), items, none),
                ..,
            ) if **none == list([]) && self.chain(items).is_some() => self.rewrite(
                &binary(call("len", [(**items).clone()]), *operator, int(0)),
                at,
                need,
            )?,
            (_, Some(("len", items)), _) if let Some(chain) = self.chain(items) => {
                if let Need::Relative(_) = need {
                    return Ok(Some(int(at.delay + 1)));
                }
                let length = member(var(&chain.field), self.count(&chain, need), vec![]);
                let Some(own) = at.chain.filter(|_| at.is_inside) else { return Ok(Some(length)) };
                let lengths = 0..=need
                    .greatest()
                    .ok_or("relates an element to the exact length of a list")?;
                let guessed = self.guessed(
                    own,
                    Type::Int,
                    lengths.map(Value::number).collect(),
                    list([length]),
                );
                call("head", [guessed])
            }
            (_, Some((name @ ("len" | "sum"), items)), _)
                if let Some((chain, fold)) = fold_of(self, items) =>
            {
                let (summand, ty) = if name == "len" {
                    (int(1), Type::Int)
                } else {
                    (fold.element.clone(), fold.ty.clone())
                };
                let may_fall = self.counters(at).bounds(&summand).0 < 0.0;
                let need =
                    if matches!(need, Need::Within(_)) && may_fall { Need::Exact } else { need };
                let step = |old, new| need.reduce(binary(old, Operator::Add, new));
                self.folded(&chain, Fold { element: summand, ty, ..fold }, int(0), &step)?
            }
            _ if let Some((chain, fold)) = fold_of(self, expr) => {
                let need = if fold.ty.is_ordered() { need } else { Need::Exact };
                let step = |old, new| {
                    let all = binary(old, Operator::Append, list([new]));
                    match need {
                        Need::Least => list([call("min", [all])]),
                        Need::Greatest => list([call("max", [all])]),
                        Need::Members => call("sorted", [call("set", [all])]),
                        _ => all,
                    }
                };
                self.folded(
                    &chain,
                    Fold { ty: Type::list(fold.ty.clone()), ..fold },
                    list([]),
                    &step,
                )?
            }
            _ => return self.of_an_element(expr, at),
        }))
    }

    /// What takes the place of `list[k].a` or `list[k] is K`.
    fn of_an_element(&mut self, expr: &Expr, at: At) -> Unrolled<Option<Expr>> {
        let Some((node, ty, domain, seen_at)) = self.observation(expr) else { return Ok(None) };
        let (items, index) = match (&node.kind, built_in(self.written.system, node)) {
            (ExprKind::Index(items, index), _) => (&**items, (**index).clone()),
            (_, Some(("head", items))) => (items, int(0)),
            _ => return Ok(None),
        };
        let Some(chain) = self.chain(items) else { return Ok(None) };
        let (seen, holder) = (seen_at(var(&self.last)), Type::list(ty.clone()));
        // What was seen of the element that so many others follow.
        let back = |this: &mut Self, distance: i64| {
            let mut name = this.carried(&chain, &holder, list([]), &|_| seen.clone());
            for _ in 0..distance {
                let earlier = this.of_before(&name);
                name = this.carried(&chain, &holder, list([]), &|_| earlier.clone());
            }
            name
        };
        let is_own = at.chain.is_some_and(|own| own.sort == chain.sort);
        let name = if let Some(offset) = self.offset(&index).filter(|_| is_own) {
            return Ok(Some(match at.delay - offset - i64::from(at.is_inside) {
                -1 if at.is_inside => call("head", [seen]),
                ..0 => failure(),
                distance => {
                    let name = back(self, distance);
                    call("head", [self.of_chain(&chain, at, &name)])
                }
            }));
        } else if let Some(nth) = literal(&index) {
            let count = self.count(&chain, Need::Within(nth));
            let is_nth = equal(self.of_before(&count), int(nth));
            self.carried(&chain, &holder, list([]), &|old| when(is_nth.clone(), seen.clone(), old))
        } else if index == binary(call("len", [items.clone()]), Operator::Subtract, int(1)) {
            back(self, 0)
        } else {
            return Ok(None);
        };
        let mut value = member(var(&chain.field), name, vec![]);
        if let Some(own) = at.chain.filter(|_| at.is_inside) {
            value = self.guessed(own, ty, domain.ok_or(NO_DOMAIN)?, value);
        }
        Ok(Some(call("head", [value])))
    }

    fn of_before(&self, name: &Symbol) -> Expr {
        member(var(&self.before), name, vec![])
    }

    fn of_chain(&self, chain: &Chain, at: At, name: &Symbol) -> Expr {
        if at.is_inside { self.of_before(name) } else { member(var(&chain.field), name, vec![]) }
    }

    /// The attribute of a chain that `what` describes, and whether it is new.
    fn attribute(
        &mut self,
        chain: &Chain,
        what: Expr,
        ty: Type,
        domain: Option<Domain>,
    ) -> (Symbol, bool) {
        let key = (chain.sort.clone(), what);
        if let Some((_, name)) = self.known.iter().find(|(other, _)| *other == key) {
            return (name.clone(), false);
        }
        let name = self.written.unparser.fresh(&format!("{}_{}", chain.field, self.known.len()));
        let (owners, span) = (vec![chain.sort.clone()], Span::default());
        self.items.push(Item::Attribute(Attribute {
            name: name.clone().into(),
            ty,
            domain,
            owners,
            span,
        }));
        self.known.push((key, name.clone()));
        (name, true)
    }

    /// An attribute that each link computes from its value `before`.
    fn carried(
        &mut self,
        chain: &Chain,
        ty: &Type,
        first: Expr,
        step: &dyn Fn(Expr) -> Expr,
    ) -> Symbol {
        let (name, is_new) = self.attribute(chain, step(var("#before")), ty.clone(), None);
        if is_new {
            self.state(&chain.empty, relation(Some(var(&name)), first));
            self.state(&chain.link, relation(Some(var(&name)), step(self.of_before(&name))));
        }
        name
    }

    fn count(&mut self, chain: &Chain, need: Need) -> Symbol {
        self.carried(chain, &Type::Int, int(0), &|old| {
            need.reduce(binary(old, Operator::Add, int(1)))
        })
    }

    /// Whether a condition that cannot fail holds at every link.
    fn always(&mut self, chain: &Chain, condition: Expr) -> Expr {
        let name =
            self.carried(chain, &Type::Bool, truth(true), &|old| all([old, condition.clone()]));
        member(var(&chain.field), name, vec![])
    }

    fn folded(
        &mut self,
        chain: &Chain,
        fold: Fold,
        first: Expr,
        step: &dyn Fn(Expr, Expr) -> Expr,
    ) -> Unrolled<Expr> {
        let at = At { chain: Some(chain), is_inside: true, delay: 0 };
        let parts = [&fold.element, &fold.is_kept, &fold.is_defined];
        if parts.iter().flat_map(|part| part.within()).contains(&var(&self.written.index)) {
            return Err("goes through a list for each index".into());
        }
        let [element, is_kept, is_defined] = parts.map(|part| self.rewrite(part, at, Need::Exact));
        let (element, is_kept, is_defined) = (element?, is_kept?, is_defined?);
        let name = self.carried(chain, &fold.ty, first, &|old| {
            choice(is_kept.clone(), step(old.clone(), element.clone()), old)
        });
        let value = member(var(&chain.field), name, vec![]);
        Ok(if is_defined == truth(true) {
            value
        } else {
            when(self.always(chain, is_defined), value, failure())
        })
    }

    /// What the links read in place of a list of at most one value, which only the owner can compute.
    fn guessed(&mut self, chain: &Chain, ty: Type, domain: Vec<Value>, value: Expr) -> Expr {
        let options = domain.iter().map(|one| list([constant(one)]));
        let none = (!matches!(value.kind, ExprKind::List(_))).then(|| list([]));
        let domain = Domain::Listed(list(options.chain(none)));
        let (name, is_new) =
            self.attribute(chain, call("#guessed", [value.clone()]), Type::list(ty), Some(domain));
        if is_new {
            self.state(&chain.link, relation(None, equal(var(&name), self.of_before(&name))));
            self.state(
                &chain.owner.clone().into(),
                relation(None, equal(member(var(&chain.field), &name, vec![]), value)),
            );
        }
        var(name)
    }
}

const NO_DOMAIN: &str = "relates each element to an attribute without a domain";
