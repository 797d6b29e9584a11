//! Equations and expressions, evaluated by recursion.

use super::Fault;
use super::crossing::{Crossing, Part};
use super::demand::{Done, Evaluator, Stop, as_node, error, limit};
use super::edits::Fact;
use super::forest::{Graft, Node, Val};
use agoracle_semantics::saiga::primitive;
use agoracle_syntax::ag::*;
use agoracle_syntax::{Budget, ErrorCode, Outcome, Type, Value};

impl Evaluator<'_> {
    pub fn equation(&mut self, attr: AttrId, node: Node, args: &[Val]) -> Done {
        self.equations += 1;
        let attribute = self.grammar.attribute(attr);
        let arms = match &attribute.definition {
            Definition::Arms(arms) => arms,
            Definition::Collection(all) => return self.collect(all, &attribute.ty, node),
        };
        let position = self.forest.tree(node).position(node.id);
        let mut matching =
            arms.iter().filter(|arm| arm.selectors.iter().any(|&one| self.selects(one, node)));
        let arm = match matching.next() {
            Some(first) if self.has(Fault::NarrowestArm) && !first.is_positional() => {
                let others = matching.filter(|arm| !arm.is_positional());
                [first]
                    .into_iter()
                    .chain(others)
                    .min_by_key(|arm| arm.selectors.len())
                    .unwrap_or(first)
            }
            Some(first) => first,
            None => {
                self.touch_position(arms, node);
                return error(ErrorCode::NoArm);
            }
        };
        self.passage.enter(Crossing::POSITIONS.only_if(arm.is_positional()));
        self.fire(arm.is_positional(), "position arms");
        self.fire(arm.index.is_some(), "list indexes");
        self.fire(self.forest.graft_of(node).is_some(), "attributes of grafts");
        self.fire(matches!(attribute.mode, Mode::Uncached), "uncached attributes");
        self.fire(!args.is_empty(), "parameters");
        let this = self.forest.parent(node).filter(|_| arm.is_positional()).unwrap_or(node);
        let index = arm.index.as_ref().map(|_| Value::number(position.map_or(0, |at| at.index)));
        self.touch_position(arms, node);
        let outer = std::mem::take(&mut self.has_copied);
        let value = self.eval(&arm.body, this, &mut args.iter().cloned().chain(index).collect());
        let has_copies = std::mem::replace(&mut self.has_copied, outer);
        match (&attribute.mode, value?) {
            (Mode::Grafted, Value::Term(Some(tree))) => {
                let level = self.forest.graft_of(node).map_or(0, |graft| graft.level + 1);
                if level >= self.limits.nesting {
                    return limit(Budget::Nesting);
                }
                self.touch_everything();
                self.fire(true, "grafts");
                let graft =
                    Graft { owner: node, attr, args: args.to_vec(), tree, level, has_copies };
                Ok(Value::Node(self.forest.graft(graft, self.has(Fault::GraftRebuilt))))
            }
            (Mode::Grafted, _) => Ok(Value::Null),
            (_, value) => Ok(value),
        }
    }

    fn touch_position(&mut self, arms: &[Arm], node: Node) {
        if arms.iter().any(Arm::is_positional) {
            let position = self.forest.tree(node).position(node.id);
            self.touch(node, || Some(Fact::Position(node.id, position)));
            self.note_read(node, Part::Place);
        }
    }

    fn selects(&self, selector: Selector, node: Node) -> bool {
        let forest = &self.forest;
        let is_under = |kind| forest.parent(node).is_some_and(|parent| forest.kind(parent) == kind);
        let position = forest.tree(node).position(node.id);
        match selector {
            Selector::Kind(kind) => forest.kind(node) == kind,
            Selector::Field(kind, field) => {
                is_under(kind)
                    && position.is_some_and(|at| at.field == field || self.has(Fault::SiblingArm))
            }
            Selector::Graft(kind, attr) => {
                is_under(kind)
                    && position.is_none()
                    && forest.graft_of(node).is_some_and(|graft| graft.attr == attr)
            }
            Selector::AnyChild => forest.parent(node).is_some(),
        }
    }

    fn collect(&mut self, contributions: &[Contribution], ty: &Type, asked: Node) -> Done {
        self.touch_everything();
        self.note_read(Node::default(), Part::Subtree);
        let mut aimed = vec![];
        for node in self.forest.input.nodes().map(|id| Node { tree: 0, id }) {
            let kind = self.forest.kind(node);
            let mut first_target = None;
            for one in contributions.iter().filter(|one| one.kinds.contains(&kind)) {
                self.equations += 1;
                let is_dropped = self.has(Fault::SortContributionDropped) && one.kinds.len() > 1;
                let holds = |me: &mut Self, condition| {
                    Ok(me.eval(condition, node, &mut vec![])? == Value::Bool(true))
                };
                if is_dropped
                    || !one
                        .condition
                        .as_ref()
                        .map_or(Ok(true), |condition| holds(self, condition))?
                {
                    continue;
                }
                let mut target = self.exactly(&one.target, node, &mut vec![])?;
                if self.has(Fault::WrongTarget) {
                    target = first_target.get_or_insert(target).clone();
                }
                if target == Value::Node(asked) {
                    aimed.push((node, &one.value));
                } else if self.has(Fault::ContributionForced) && target != Value::Null {
                    self.eval(&one.value, node, &mut vec![])?;
                }
            }
        }
        self.fire(!aimed.is_empty(), "contributions");
        let values = aimed.into_iter().map(|(node, value)| self.exactly(value, node, &mut vec![]));
        let values = values.collect::<Done<Vec<Val>>>()?;
        match ty {
            Type::Set(_) if self.layer.is_some() => {
                self.apply(&Primitive::Set, vec![Value::list(values)])
            }
            Type::Set(_) => Ok(Value::set(values)),
            _ => Ok(Value::list(values)),
        }
    }

    /// The value, and whether it rests on an approximation.
    fn watched(&mut self, e: &Expr, this: Node, locals: &mut Vec<Val>) -> Done<(Val, bool)> {
        let before = self.reads.approximations;
        let value = self.eval(e, this, locals)?;
        Ok((value, self.reads.approximations > before))
    }

    /// For a place in which a rising approximation could turn the result either way.
    fn exactly(&mut self, e: &Expr, this: Node, locals: &mut Vec<Val>) -> Done {
        let (value, is_approximate) = self.watched(e, this, locals)?;
        self.iteration.cycle.is_doubtful |= is_approximate;
        Ok(value)
    }

    fn arguments(&mut self, args: &[Expr], this: Node, locals: &mut Vec<Val>) -> Done<Vec<Val>> {
        args.iter().map(|arg| self.exactly(arg, this, locals)).collect()
    }

    pub fn eval(&mut self, e: &Expr, this: Node, locals: &mut Vec<Val>) -> Done {
        self.spend(1)?;
        match &e.kind {
            ExprKind::Constant(value) => Ok(value.map_nodes(&mut |node| self.forest.import(node))),
            ExprKind::This => Ok(Value::Node(this)),
            ExprKind::Local(index) => Ok(locals[*index as usize].clone()),
            ExprKind::Tree(tree) => {
                self.fire(true, "named trees");
                Ok(Value::Node(Node { tree: 1 + *tree as usize, id: 0 }))
            }
            ExprKind::If(condition, then, otherwise) => {
                let (truth, is_approximate) = self.watched(condition, this, locals)?;
                self.reads.wanes |= is_approximate && self.iteration.open.last() == Some(&true);
                if is_approximate && !is_least(otherwise) {
                    self.reads.wanes = true;
                    self.iteration.cycle.is_doubtful |=
                        !matches!(then.kind, ExprKind::Constant(Value::Bool(true)));
                }
                let (taken, other) =
                    if truth == Value::Bool(true) { (then, otherwise) } else { (otherwise, then) };
                if self.has(Fault::BranchForced) {
                    self.eval(other, this, locals)?;
                }
                self.eval(taken, this, locals)
            }
            ExprKind::Apply(primitive, args) => {
                let (mut operands, before) =
                    (Vec::with_capacity(args.len()), self.reads.approximations);
                for (at, arg) in args.iter().enumerate() {
                    operands.push(match is_monotone(primitive, at, &arg.ty) {
                        true => self.eval(arg, this, locals)?,
                        false => self.exactly(arg, this, locals)?,
                    });
                }
                let result = self.apply(primitive, operands);
                let has_failed = matches!(result, Err(Stop::With(Outcome::Error(..))));
                self.iteration.cycle.is_doubtful |=
                    has_failed && self.reads.approximations > before;
                result
            }
            ExprKind::Intrinsic(node, intrinsic) => {
                let node = as_node(&self.exactly(node, this, locals)?)?;
                self.note_visit(node);
                let Some(value) = self.forest.intrinsic(node, intrinsic) else {
                    return error(ErrorCode::NoField);
                };
                let kind = self.grammar.shape.kind(self.forest.kind(node));
                let part = match intrinsic {
                    Intrinsic::Field(name) => {
                        kind.field_named(name).map(|at| Part::Field(at as u32))
                    }
                    Intrinsic::Children => Some(Part::Children),
                    Intrinsic::Parent => Some(Part::Place),
                    Intrinsic::Root => None,
                };
                part.into_iter().for_each(|part| self.note_read(node, part));
                let is_absent = || value == Value::Null || value == Value::list([]);
                let is_recorded = !(self.has(Fault::AbsenceUntracked) && is_absent());
                self.touch(node, || {
                    is_recorded.then(|| Fact::Intrinsic(node.id, intrinsic.clone(), value.clone()))
                });
                Ok(value)
            }
            ExprKind::Attribute(node, attr, args) => {
                let node = self.exactly(node, this, locals)?;
                let args = self.arguments(args, this, locals)?;
                self.demand(*attr, as_node(&node)?, args)
            }
            ExprKind::Call(function, args) => {
                let args = self.arguments(args, this, locals)?;
                self.call(*function, args)
            }
            ExprKind::Let { bound, body, .. } => {
                let bound = self.exactly(bound, this, locals)?;
                locals.push(bound);
                let value = self.eval(body, this, locals);
                locals.pop();
                value
            }
            ExprKind::Comprehension { source, filter, element, .. } => {
                let Value::List(items) = self.exactly(source, this, locals)? else {
                    unreachable!("the checker makes every source a list")
                };
                let mut results = vec![];
                for item in items.iter() {
                    locals.push(item.clone());
                    self.items += 1;
                    self.deepest = self.deepest.max(self.items);
                    let passes = filter
                        .as_ref()
                        .map(|filter| self.exactly(filter, this, locals))
                        .transpose()?;
                    if passes != Some(Value::Bool(false)) {
                        results.push(self.eval(element, this, locals)?);
                    }
                    locals.pop();
                }
                self.items -= items.len();
                self.apply(&Primitive::List, results)
            }
        }
    }

    pub fn apply(&mut self, primitive: &Primitive, operands: Vec<Val>) -> Done {
        self.note_fired("operators", primitive.name());
        if let Some(small) = on_small_integers(primitive, &operands)
            && self.layer.is_none()
            && self.limits.bits >= i32::BITS as usize
        {
            return Ok(Value::number(small));
        }
        self.spend(
            operands.iter().map(|operand| size(operand, self.limits.size)).sum::<usize>() as u64
        )?;
        if *primitive == Primitive::Copy {
            self.touch_everything();
            self.has_copied = true;
            self.passage.enter(Crossing::COPIES);
            as_node(&operands[0]).into_iter().for_each(|node| self.note_read(node, Part::Subtree));
        }
        if let (Primitive::Project(part), [Value::Node(root)]) = (primitive, &operands[..])
            && let Some(graft) = self.forest.graft_of(*root)
        {
            return Ok(graft.args[*part as usize].clone());
        }
        let (forest, shape, limits) = (&self.forest, &self.grammar.shape, &self.limits);
        let plain = |primitive: &Primitive, operands: &[Val]| {
            let locate = |node: &Node| (forest.tree(*node), node.id);
            Ok(match primitive::apply(primitive, operands, shape, limits, locate)? {
                Value::List(items) if *primitive == Primitive::Sorted => {
                    let path = |item: &Val| item.map_nodes(&mut |node| forest.export(*node));
                    let mut items = items.to_vec();
                    items.sort_by_cached_key(path);
                    Value::list(items)
                }
                value => value,
            })
        };
        let result = match &mut self.layer {
            Some(layer) => layer.apply(primitive, &operands, &plain),
            None => plain(primitive, &operands),
        };
        result.map_err(Stop::With)
    }
}

/// Most of what generated grammars compute, without the cost of fractions.
fn on_small_integers(primitive: &Primitive, operands: &[Val]) -> Option<i32> {
    let [a, b] = operands else { return None };
    let small = |value: &Val| i32::try_from(value.as_integer()?).ok();
    let (a, b) = (small(a)?, small(b)?);
    match primitive {
        Primitive::Add => a.checked_add(b),
        Primitive::Subtract => a.checked_sub(b),
        Primitive::Multiply => a.checked_mul(b),
        Primitive::Div if b > 0 => Some(a.div_euclid(b)),
        Primitive::Mod if b > 0 => Some(a.rem_euclid(b)),
        _ => None,
    }
}

/// The values within a value, counted until there are too many.
fn size(value: &Val, most: usize) -> usize {
    let sum = |items: &mut dyn Iterator<Item = &Val>| {
        let add = |sum: usize, item| most.checked_sub(sum).map(|left| sum + 1 + size(item, left));
        let mut items = items;
        (&mut items).try_fold(0, add).unwrap_or(most)
    };
    match value {
        Value::List(items) | Value::Tuple(items) => sum(&mut items.iter()),
        Value::Set(items) => sum(&mut items.iter()),
        Value::Map(entries) => sum(&mut entries.iter().flat_map(|(key, value)| [key, value])),
        Value::Term(Some(tree)) => tree.nodes().len(),
        _ => 0,
    }
}

/// Whether the result can only rise with this operand.
fn is_monotone(primitive: &Primitive, operand: usize, ty: &Type) -> bool {
    use Primitive::*;
    match primitive {
        List | Append | Any | All | Max | Min | Add | Len | Union | Intersect | UnionAll => true,
        Difference => operand == 0,
        Less | LessOrEqual => operand == 1,
        In => operand == 1 && matches!(ty, Type::Set(_)),
        _ => false,
    }
}

/// `false`, `0` or `{}`
fn is_least(e: &Expr) -> bool {
    match &e.kind {
        ExprKind::Constant(value) => *value == Value::Bool(false) || *value == Value::number(0),
        ExprKind::Apply(Primitive::Set, list) => {
            matches!(&list[0].kind, ExprKind::Apply(Primitive::List, items) if items.is_empty())
        }
        _ => false,
    }
}
