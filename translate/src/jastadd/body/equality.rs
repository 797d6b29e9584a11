//! When Java's `equals`, and the order of a `TreeSet`, tell apart just what `.ag` does.

use super::{Body, Value, refuse};
use crate::jastadd::facts::Fact;
use crate::jastadd::program::{ClassId, Program};
use crate::jastadd::read::java::Syntax;
use crate::jastadd::read::tokens::Read;
use crate::jastadd::types::Ty;
use agoracle_syntax::Span;
use agoracle_syntax::ag::build::equal;
use itertools::Itertools;
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// Every way in which so many fields can compare is tried.
const MOST_FIELDS: usize = 6;
const MOST_CALLS: usize = 4;

impl Body<'_, '_> {
    pub(super) fn equals(&mut self, one: Value, other: Value, span: &Span) -> Read<Value> {
        self.compared(&one.ty, &other.ty, span)?;
        self.has_equality(&one.ty, span)?;
        Ok(Value::new(equal(one.expr, other.expr), Ty::Bool))
    }

    /// Java lets values of any two types be compared, and finds them unequal.
    pub(super) fn compared(&mut self, one: &Ty, other: &Ty, span: &Span) -> Read<()> {
        if *one == Ty::Null {
            return if *other == Ty::Null { Ok(()) } else { self.compared(other, one, span) };
        }
        let is_null = *other == Ty::Null && matches!(self.t.seen(one), Ty::Node(_) | Ty::Maybe(_));
        match is_null
            || self.t.fit(&other.bare().clone().boxed(), &one.bare().clone().boxed()).is_ok()
        {
            true => Ok(()),
            false => refuse(
                span,
                format!("a comparison of {} with {}", self.t.describe(one), self.t.describe(other)),
            ),
        }
    }

    pub fn has_equality(&mut self, ty: &Ty, span: &Span) -> Read<()> {
        let (ty, program) = (self.t.seen(ty), self.t.program);
        let declares = |class: ClassId, name| {
            program
                .callable(class, name)
                .any(|id| program.members[id].erased_params().all(|it| it == "Object"))
        };
        let is_faithful = match &ty {
            Ty::Node(class) => {
                !program.classes[*class].kinds.iter().any(|&kind| declares(kind, "equals"))
            }
            Ty::Record(class) => {
                self.t
                    .record(*class)?
                    .iter()
                    .try_for_each(|(_, slot)| self.has_equality(&slot.ty, span))?;
                declares(*class, "hashCode") && compares_fields(program, *class, "equals")
            }
            Ty::Many(var, _) => !self.t.facts.has(*var, Fact::Unequal),
            Ty::Term(_) | Ty::Builder | Ty::Iterator(_) => false,
            _ => true,
        };
        if !is_faithful {
            return refuse(
                span,
                format!("`equals` of {}, which is not that of its content", self.t.describe(&ty)),
            );
        }
        ty.parts().into_iter().try_for_each(|part| self.has_equality(part, span))
    }

    /// For the members of a `TreeSet`.
    pub(super) fn has_order(&mut self, ty: &Ty, span: &Span) -> Read<()> {
        let is_faithful = match self.t.seen(ty).bare() {
            Ty::Record(class) => {
                self.t
                    .record(*class)?
                    .iter()
                    .try_for_each(|(_, slot)| self.has_order(&slot.ty, span))?;
                compares_fields(self.t.program, *class, "compareTo")
            }
            Ty::Text(_) | Ty::Enum(_) | Ty::Open(_) => true,
            other => other.is_primitive(),
        };
        match is_faithful {
            true => Ok(()),
            false => refuse(
                span,
                format!(
                    "a sorted set or map of {}, whose `compareTo` may take two for one",
                    self.t.describe(ty)
                ),
            ),
        }
    }
}

/// Whether `equals` is true just for equal fields, or `compareTo` goes through all fields in some order.
fn compares_fields(program: &Program, class: ClassId, method: &str) -> bool {
    let fields = program.classes[class]
        .fields
        .iter()
        .filter(|field| !field.is_static)
        .map(|field| &*field.name)
        .collect_vec();
    let mut members = program.callable(class, method).map(|id| &program.members[id]);
    let member = members.find(|one| {
        one.params.len() == 1 && (method != "equals" || one.params[0].1.name == "Object")
    });
    let Some((member, Some(Ok(body)))) = member
        .filter(|_| fields.len() <= MOST_FIELDS)
        .map(|it| (it, it.code.as_ref().map(|code| code.syntax())))
    else {
        return false;
    };
    let ways = fields
        .iter()
        .map(|_| [Ordering::Less, Ordering::Equal, Ordering::Greater])
        .multi_cartesian_product();
    let run = |orders: Vec<Ordering>| {
        let locals = BTreeMap::from([(&*member.params[0].0, Sign::Object(true))]);
        let order = fields.iter().copied().zip(orders.clone()).collect();
        let given =
            Trial { program, class, order: &order, locals, is_other: false, calls: 0 }.run(body)?;
        Some((orders, given?))
    };
    let Some(mut results) = ways.map(run).collect::<Option<Vec<_>>>() else { return false };
    if method == "equals" {
        return results
            .iter()
            .all(|(orders, given)| *given == Sign::Truth(orders.iter().all(|it| it.is_eq())));
    }
    let mut left = (0..fields.len()).collect_vec();
    let decides = |results: &[(Vec<Ordering>, Sign)], at: usize| {
        let differing = || results.iter().filter(|(orders, _)| orders[at].is_ne());
        differing().all(|(orders, given)| given.sign() == Some(orders[at]))
            || differing().all(|(orders, given)| given.sign() == Some(orders[at].reverse()))
    };
    while let Some(place) = left.iter().position(|&at| decides(&results, at)) {
        let at = left.remove(place);
        results.retain(|(orders, _)| orders[at].is_eq());
    }
    left.is_empty() && results[0].1.sign() == Some(Ordering::Equal)
}

/// What is known of a value when only the order of each two fields is.
#[derive(Clone, Copy, PartialEq)]
enum Sign<'p> {
    /// `this`, or with `true` the other.
    Object(bool),
    Field(bool, &'p str),
    /// How a number compares with zero.
    Number(Ordering),
    Truth(bool),
    Null,
    Class,
}

impl Sign<'_> {
    fn sign(self) -> Option<Ordering> {
        if let Sign::Number(sign) = self { Some(sign) } else { None }
    }
}

/// One run of a method. It gives up, with `None`, on all but comparisons of like fields.
struct Trial<'a, 'p> {
    program: &'p Program,
    class: ClassId,
    order: &'a BTreeMap<&'p str, Ordering>,
    locals: BTreeMap<&'p str, Sign<'p>>,
    is_other: bool,
    calls: usize,
}

impl<'p> Trial<'_, 'p> {
    /// What the statement returns, if it does.
    fn run(&mut self, s: &'p Syntax) -> Option<Option<Sign<'p>>> {
        match &*s.kind {
            "block" | "constructor_body" => s
                .children
                .iter()
                .map(|one| self.run(one))
                .find(|it| *it != Some(None))
                .unwrap_or(Some(None)),
            "return_statement" => self.value(s.children.first()?).map(Some),
            "if_statement" => {
                let arm =
                    if self.truth(s.part("condition"))? { "consequence" } else { "alternative" };
                s.get(arm).map_or(Some(None), |arm| self.run(arm))
            }
            "local_variable_declaration" | "expression_statement" => {
                let one = s.children.last().filter(|it| {
                    s.all("declarator").count() < 2
                        && it.get("operator").is_none_or(|it| it.text() == "=")
                })?;
                let value = self.value(one.get("value").or(one.get("right"))?)?;
                self.locals.insert(one.get("name").or(one.get("left"))?.text(), value);
                Some(None)
            }
            _ => None,
        }
    }

    fn truth(&mut self, e: &'p Syntax) -> Option<bool> {
        if let Sign::Truth(truth) = self.value(e)? { Some(truth) } else { None }
    }

    fn field(&self, owner: Sign, name: &str) -> Option<Sign<'p>> {
        let Sign::Object(is_other) = owner else { return None };
        Some(Sign::Field(is_other, self.order.get_key_value(name)?.0))
    }

    fn compare(&self, one: Sign, other: Sign) -> Option<Ordering> {
        match (one, other) {
            (Sign::Field(false, a), Sign::Field(true, b)) if a == b => Some(self.order[a]),
            (Sign::Field(true, _), Sign::Field(false, _)) => {
                self.compare(other, one).map(Ordering::reverse)
            }
            _ => None,
        }
    }

    fn value(&mut self, e: &'p Syntax) -> Option<Sign<'p>> {
        let this = Sign::Object(self.is_other);
        Some(match &*e.kind {
            "parenthesized_expression" | "cast_expression" => self.value(e.children.last()?)?,
            "this" => this,
            "null_literal" => Sign::Null,
            "true" | "false" => Sign::Truth(e.kind == "true"),
            "decimal_integer_literal" => Sign::Number(e.text().parse::<i32>().ok()?.cmp(&0)),
            "identifier" => {
                self.locals.get(e.text()).copied().or_else(|| self.field(this, e.text()))?
            }
            "field_access" => self
                .value(e.part("object"))
                .and_then(|owner| self.field(owner, e.part("field").text()))?,
            "instanceof_expression"
                if self.program.class_named(e.part("right").text()) == Some(self.class) =>
            {
                Sign::Truth(true)
            }
            "ternary_expression" => {
                let arm =
                    if self.truth(e.part("condition"))? { "consequence" } else { "alternative" };
                self.value(e.part(arm))?
            }
            "unary_expression" => match (e.part("operator").text(), self.value(e.part("operand"))?)
            {
                ("!", Sign::Truth(truth)) => Sign::Truth(!truth),
                ("-", Sign::Number(sign)) => Sign::Number(sign.reverse()),
                _ => return None,
            },
            "binary_expression" => {
                self.operate(e.part("left"), e.part("operator").text(), e.part("right"))?
            }
            "method_invocation" => self.call(e)?,
            _ => return None,
        })
    }

    fn operate(&mut self, left: &'p Syntax, operator: &str, right: &'p Syntax) -> Option<Sign<'p>> {
        if let "&&" | "||" = operator {
            let first = self.truth(left)?;
            return Some(Sign::Truth(if first == (operator == "&&") {
                self.truth(right)?
            } else {
                first
            }));
        }
        let order = match (self.value(left)?, self.value(right)?) {
            (Sign::Number(sign), Sign::Number(Ordering::Equal)) => sign,
            (Sign::Class, Sign::Class) => Ordering::Equal,
            (Sign::Object(a), Sign::Object(b)) if a != b => Ordering::Less,
            (Sign::Object(_), Sign::Null) => Ordering::Less,
            (one @ Sign::Field(_, name), other) => {
                let ty = &self.program.field(self.class, name)?.1.ty;
                let class = self.program.class_named(&ty.name);
                let is_value = class.map_or(ty.name.starts_with(char::is_lowercase), |it| {
                    self.program.classes[it].fields.is_empty() || self.program.holds_nodes(it)
                });
                self.compare(one, other).filter(|_| is_value && ty.dimensions == 0)?
            }
            _ => return None,
        };
        Some(Sign::Truth(match operator {
            "-" => return Some(Sign::Number(order)),
            "==" => order.is_eq(),
            "!=" => order.is_ne(),
            "<" => order.is_lt(),
            "<=" => order.is_le(),
            ">" => order.is_gt(),
            ">=" => order.is_ge(),
            _ => return None,
        }))
    }

    fn call(&mut self, e: &'p Syntax) -> Option<Sign<'p>> {
        let (name, object) = (e.part("name").text(), e.get("object"));
        let is_static = object.is_some_and(|it| {
            ["Integer", "Long", "Boolean", "Character", "Objects"]
                .iter()
                .any(|class| it.text().ends_with(class))
        });
        let operands =
            object.filter(|_| !is_static).into_iter().chain(&e.part("arguments").children);
        let mut operands: Vec<Sign> = operands.map(|it| self.value(it)).collect::<Option<_>>()?;
        operands.splice(..0, object.is_none().then_some(Sign::Object(self.is_other)));
        match (name, &operands[..]) {
            ("compare" | "compareTo", &[one, other]) => self.compare(one, other).map(Sign::Number),
            ("equals", &[one, other]) => {
                self.compare(one, other).map(|order| Sign::Truth(order.is_eq()))
            }
            ("getClass", [Sign::Object(_)]) => Some(Sign::Class),
            (_, &[Sign::Object(is_other)]) if self.calls < MOST_CALLS => {
                let mut members =
                    self.program.callable(self.class, name).map(|id| &self.program.members[id]);
                let body =
                    members.find(|one| one.params.is_empty())?.code.as_ref()?.syntax().ok()?;
                Trial { locals: BTreeMap::new(), is_other, calls: self.calls + 1, ..*self }
                    .run(body)?
            }
            _ => None,
        }
    }
}
