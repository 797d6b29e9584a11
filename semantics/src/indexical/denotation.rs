//! Section 3.6: ⟦e⟧ env (n, t, i), one clause for each equation.

use super::domain::{
    Bottom, Intension, Meaning, Meter, Node, Point, ill_typed, natural, successor,
};
use super::{derived, pointwise};
use agoracle_syntax::indexical::{Arm, Definition, Expr, ExprKind, Op};
use agoracle_syntax::{Symbol, Value};
use std::rc::Rc;

/// ⟦e⟧ env
fn intension<'a>(e: &'a Expr, env: &Env<'a>) -> Intension<'a> {
    if let ExprKind::Variable(name) = &e.kind
        && let Binding::Argument(argument) = env.variable(name)
    {
        return argument;
    }
    let env = env.clone();
    Rc::new(move |c| meaning(e, &env, c))
}

/// ⟦e⟧ env c
pub fn meaning<'a>(e: &'a Expr, env: &Env<'a>, c: &Point) -> Meaning {
    env.meter.clause(|| match &e.kind {
        // Definition 3.19: the same at every context.
        ExprKind::Constant(value) => Ok(value.clone()),
        ExprKind::Variable(name) => match env.variable(name) {
            Binding::Argument(x) => x(c),
            Binding::Defined(definition, env) => env.apply(definition, Vec::new(), c),
            Binding::Attribute(value_tree) => value_tree(name, c),
        },
        // A function takes whole intensions, not their values at c.
        ExprKind::Call(name, args) => {
            let (definition, home) = env.function(name);
            home.apply(definition, args.iter().map(|arg| intension(arg, env)).collect(), c)
        }
        ExprKind::Apply(op, operands) => operator(*op, operands, env, c),
        ExprKind::If(arms, otherwise) => conditional(arms, otherwise, env, c),
        ExprKind::Case(subject, arms, default) => case(subject, arms, default.as_deref(), env, c),
        ExprKind::Where(subject, definitions) => meaning(subject, &env.recursive(definitions), c),
    })
}

fn operator<'a>(op: Op, operands: &'a [Expr], env: &Env<'a>, c: &Point) -> Meaning {
    let at = |e, c: &Point| meaning(e, env, c);
    let Point { n, t, i } = c;
    match (op, operands) {
        // Definitions 3.17 and 3.18: ⊥ in any operand prevails over eod in any other.
        (Op::Strict(theta), _) => {
            let values = operands.iter().map(|e| at(e, c)).collect::<Result<Vec<_>, _>>()?;
            if values.contains(&Value::Eod) {
                return Ok(Value::Eod);
            }
            pointwise::apply(theta, &values, env.meter)
        }
        // Definition 3.17: an eod counts only in an operand that is needed.
        (Op::And | Op::Or, [x, y]) => {
            let result = match truth(op.name(), at(x, c)?)? {
                Some(x) if x == (op == Op::And) => truth(op.name(), at(y, c)?)?,
                decided => decided,
            };
            Ok(result.map_or(Value::Eod, Value::Bool))
        }
        (Op::IsEod, [x]) => Ok(Value::Bool(at(x, c)? == Value::Eod)),

        // Definitions 3.21 to 3.25.
        (Op::Index, []) => {
            env.meter.spend(4 * n.len())?;
            Ok(Value::list(n.iter().map(|&k| Value::number(k))))
        }
        (Op::Root, [x]) => at(x, &c.at_node(Node::new())),
        (Op::Parent, [x]) => at(x, &c.parent()),
        (Op::NextSib, [x]) => match n.first() {
            Some(&k) => at(x, &c.parent().child(successor(k)?)),
            None => Ok(Value::Eod),
        },
        (Op::Child, [x, k]) => match at(k, c)? {
            Value::Eod => Ok(Value::Eod),
            k => at(x, &c.child(natural("child", &k)?)),
        },

        // Definitions 3.26 to 3.30.
        (Op::First, [x]) => at(x, &c.at_time(0)),
        (Op::Next, [x]) => at(x, &c.at_time(successor(t.first())?)),
        (Op::Fby, [x, y]) => match t.first() {
            0 => at(x, c),
            t0 => at(y, &c.at_time(t0 - 1)),
        },
        (Op::Branch, [x]) => at(x, &c.at_times(t.rest())),
        (Op::Contemp, [x]) => at(x, &c.at_times(t.after(t.first()))),

        // Definitions 3.31 and 3.32.
        (Op::IdIndex, []) => Ok(Value::Text(i.clone())),
        (Op::Ati, [x, y]) => match at(y, c)? {
            Value::Eod => Ok(Value::Eod),
            Value::Text(i) => at(x, &Point { i, ..c.clone() }),
            _ => Err(ill_typed("ati", "a string on its right")),
        },

        _ => {
            let operands: Vec<_> = operands.iter().map(|e| intension(e, env)).collect();
            derived::apply(op, &operands, c, env.meter)
        }
    }
}

fn conditional<'a>(
    arms: &'a [(Expr, Expr)],
    otherwise: &'a Expr,
    env: &Env<'a>,
    c: &Point,
) -> Meaning {
    for (condition, then) in arms {
        match truth("if", meaning(condition, env, c)?)? {
            Some(true) => return meaning(then, env, c),
            Some(false) => {}
            None => return Ok(Value::Eod),
        }
    }
    meaning(otherwise, env, c)
}

fn case<'a>(
    subject: &'a Expr,
    arms: &'a [Arm],
    default: Option<&'a Expr>,
    env: &Env<'a>,
    c: &Point,
) -> Meaning {
    let subject = meaning(subject, env, c)?;
    if subject == Value::Eod {
        return Ok(Value::Eod);
    }
    for Arm { labels, body } in arms {
        for label in labels {
            match meaning(label, env, c)? {
                Value::Eod => return Ok(Value::Eod),
                label if label == subject => return meaning(body, env, c),
                _ => {}
            }
        }
    }
    default.map_or(Ok(Value::Eod), |body| meaning(body, env, c))
}

/// A condition: true, false, or `None` for eod.
pub fn truth(operator: &str, value: Value) -> Result<Option<bool>, Bottom> {
    match value {
        Value::Bool(truth) => Ok(Some(truth)),
        Value::Eod => Ok(None),
        _ => Err(ill_typed(operator, "true or false")),
    }
}

/// Definition 5.7's 𝒱, or an approximation of it.
pub type ValueTree<'a> = Rc<dyn Fn(&Symbol, &Point) -> Meaning + 'a>;

/// Gives each name an intension, or a function from intensions to an intension.
#[derive(Clone)]
pub struct Env<'a> {
    innermost: Option<Rc<(Frame<'a>, Env<'a>)>>,
    meter: &'a Meter,
}

enum Frame<'a> {
    Recursive(&'a [Definition]),
    Arguments(&'a [Symbol], Vec<Intension<'a>>),
    /// With the functions of the global section.
    Attributes(ValueTree<'a>, &'a [Definition]),
}

enum Binding<'a, 'e> {
    Argument(Intension<'a>),
    Defined(&'a Definition, &'e Env<'a>),
    Attribute(&'e ValueTree<'a>),
}

impl<'a> Env<'a> {
    pub fn empty(meter: &'a Meter) -> Self {
        Env { innermost: None, meter }
    }

    /// env′ = [… ⟦eᵢ⟧ env′ / fᵢ …] env
    pub fn recursive(&self, definitions: &'a [Definition]) -> Self {
        self.with(Frame::Recursive(definitions))
    }

    pub fn with_attributes(&self, value_tree: ValueTree<'a>, globals: &'a [Definition]) -> Self {
        self.with(Frame::Attributes(value_tree, globals))
    }

    fn with(&self, frame: Frame<'a>) -> Self {
        Env { innermost: Some(Rc::new((frame, self.clone()))), meter: self.meter }
    }

    /// (λx. ⟦body⟧ [x / params] self) args c
    fn apply(&self, definition: &'a Definition, args: Vec<Intension<'a>>, c: &Point) -> Meaning {
        let home = self.innermost.iter().map(|frame| Rc::as_ptr(frame).addr());
        let identity = home.chain(args.iter().map(|arg| Rc::as_ptr(arg).addr())).collect();
        self.meter.demand((definition.name.clone(), identity, c.clone()), || {
            meaning(&definition.body, &self.with(Frame::Arguments(&definition.params, args)), c)
        })
    }

    /// Each frame from the innermost, with the environment that it begins.
    fn frames(&self) -> impl Iterator<Item = (&Frame<'a>, &Env<'a>)> {
        let envs = std::iter::successors(Some(self), |env| Some(&env.innermost.as_ref()?.1));
        envs.filter_map(|env| Some((&env.innermost.as_ref()?.0, env)))
    }

    fn variable(&self, name: &str) -> Binding<'a, '_> {
        let binding = self.frames().find_map(|(frame, env)| match frame {
            Frame::Recursive(definitions) => {
                let mut variables = definitions.iter().filter(|one| !one.is_function());
                Some(Binding::Defined(variables.find(|one| *one.name == *name)?, env))
            }
            Frame::Arguments(params, args) => {
                let position = params.iter().position(|param| **param == *name)?;
                Some(Binding::Argument(args[position].clone()))
            }
            Frame::Attributes(value_tree, _) => Some(Binding::Attribute(value_tree)),
        });
        binding.expect("a checked text defines its variables")
    }

    fn function(&self, name: &str) -> (&'a Definition, &Env<'a>) {
        let found = self.frames().find_map(|(frame, env)| match *frame {
            Frame::Recursive(definitions) | Frame::Attributes(_, definitions) => {
                let mut functions = definitions.iter().filter(|one| one.is_function());
                Some((functions.find(|one| *one.name == *name)?, env))
            }
            Frame::Arguments(..) => None,
        });
        found.expect("a checked text defines its functions")
    }
}
