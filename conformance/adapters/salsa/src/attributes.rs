//! Attributes as tracked functions, whose bodies interpret the arms.

use crate::forest::{Node, World};
use crate::value::{Outcome, Value, apply};
use crate::{items, number, text};
use salsa::Database;
use serde_json::Value as Json;
use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub static EQUATIONS: AtomicU64 = AtomicU64::new(0);

#[salsa::tracked(returns(clone))]
fn cached(db: &dyn Database, world: World, node: Node, name: String, args: Vec<Value>) -> Outcome {
    first_arm(db, world, node, &name, &args)
}

#[salsa::tracked(returns(clone), cycle_initial = bottom)]
fn circular(
    db: &dyn Database,
    world: World,
    node: Node,
    name: String,
    args: Vec<Value>,
) -> Outcome {
    first_arm(db, world, node, &name, &args)
}

fn bottom(
    db: &dyn Database,
    _: salsa::Id,
    _: Option<&Outcome>,
    world: World,
    _: Node,
    name: String,
    _: Vec<Value>,
) -> Outcome {
    Ok(world.bottoms(db)[&name].clone())
}

pub fn ask(db: &dyn Database, world: World, node: Node, name: &str, args: Vec<Value>) -> Outcome {
    match text(&attribute(db, world, name)["mode"]) {
        "cached" => cached(db, world, node, name.into(), args),
        "circular" => circular(db, world, node, name.into(), args),
        _ => first_arm(db, world, node, name, &args),
    }
}

fn attribute<'db>(db: &'db dyn Database, world: World, name: &str) -> &'db Json {
    let all = items(&world.grammar(db)["attributes"]);
    all.iter().find(|one| one["name"] == name).expect("a known attribute")
}

fn first_arm(db: &dyn Database, world: World, node: Node, name: &str, params: &[Value]) -> Outcome {
    let attribute = attribute(db, world, name);
    EQUATIONS.fetch_add(u64::from(attribute["role"] == "declared"), Relaxed);
    for arm in items(&attribute["arms"]) {
        if items(&arm["kinds"]).iter().any(|kind| kind == node.kind(db)) {
            return Frame { db, world, this: node, params, index: 0 }.evaluate(&arm["body"]);
        }
        for position in items(&arm["positions"]) {
            if let Some(at) = node.place(db)
                && position["parent"] == *at.parent.kind(db)
                && position["field"] == at.field
            {
                let frame = Frame { db, world, this: at.parent, params, index: at.index };
                return frame.evaluate(&arm["body"]);
            }
        }
    }
    Err("no arm")
}

struct Frame<'a> {
    db: &'a dyn Database,
    world: World,
    this: Node,
    params: &'a [Value],
    index: usize,
}

impl Frame<'_> {
    fn evaluate(&self, e: &Json) -> Outcome {
        let (db, name) = (self.db, text(&e["name"]));
        let receiver = e.get("node").map(|node| self.evaluate(node)).transpose()?;
        let args = items(&e["args"]).iter().map(|arg| self.evaluate(arg));
        let args: Vec<Value> = args.collect::<Result<_, _>>()?;
        let node = receiver.and_then(|value| value.node()).ok_or("null");
        let parent = |node: &Node| node.place(db).as_ref().map(|place| place.parent);
        Ok(match text(&e["op"]) {
            "const" => Value::decode(&e["value"], &HashMap::new()),
            "this" => Value::Node(self.this),
            "param" => self.params[number(&e["index"])].clone(),
            "index" => Value::Int(self.index as i64),
            "tree" => Value::Node(self.world.named(db)[name]),
            "if" if self.evaluate(&e["condition"])? == Value::Bool(true) => {
                self.evaluate(&e["then"])?
            }
            "if" => self.evaluate(&e["else"])?,
            "attr" => ask(db, self.world, node?, name, args)?,
            "field" => node?.field(db, name).ok_or("no such field")?.content(db).clone(),
            "parent" => parent(&node?).map_or(Value::Null, Value::Node),
            "root" => Value::Node(std::iter::successors(Some(node?), parent).last().ok_or("null")?),
            "children" => {
                let fields = node?.fields(db).iter();
                let children = fields.flat_map(|(_, field)| field.content(db).children());
                Value::List(children.map(Value::Node).collect())
            }
            _ if e["fn"] == "is" => {
                let is = |node: Node| items(&e["kinds"]).iter().any(|kind| kind == node.kind(db));
                Value::Bool(args[0].node().is_some_and(is))
            }
            _ => apply(e, &args)?,
        })
    }
}
