//! The trees of one case, as salsa's inputs. Each field and each node's place is one of its own.

use crate::value::Value;
use crate::{items, number, text};
use salsa::{Database, DatabaseImpl, Setter};
use serde_json::Value as Json;
use std::collections::HashMap;
use std::sync::Arc;

#[salsa::input(debug)]
pub struct World {
    pub grammar: Arc<Json>,
    pub named: HashMap<String, Node>,
    pub bottoms: HashMap<String, Value>,
}

#[salsa::input(debug)]
#[derive(PartialOrd, Ord)]
pub struct Node {
    pub id: usize,
    pub kind: String,
    pub fields: Vec<(String, Field)>,
    pub place: Option<Place>,
}

#[salsa::input(debug)]
pub struct Field {
    pub content: Value,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub parent: Node,
    pub field: String,
    pub index: usize,
}

impl Node {
    pub fn field(self, db: &dyn Database, name: &str) -> Option<Field> {
        self.fields(db).iter().find(|(other, _)| other == name).map(|(_, field)| *field)
    }
}

pub struct Forest {
    pub world: World,
    nodes: HashMap<usize, Node>,
}

impl Forest {
    pub fn new(db: &mut DatabaseImpl, grammar: Arc<Json>, case: &Json) -> Forest {
        let world = World::new(db, grammar.clone(), HashMap::new(), HashMap::new());
        let mut forest = Forest { world, nodes: HashMap::new() };
        let named = case["named"].as_object().into_iter().flatten();
        let named = named.map(|(name, tree)| (name.clone(), forest.build(db, tree))).collect();
        let bottom = |one: &Json| (text(&one["name"]).into(), forest.decode(&one["bottom"]));
        let bottoms = items(&grammar["attributes"]).iter().map(bottom).collect();
        world.set_named(db).to(named);
        world.set_bottoms(db).to(bottoms);
        forest.build(db, &case["tree"]);
        forest
    }

    pub fn node(&self, id: &Json) -> Node {
        self.nodes[&number(id)]
    }

    pub fn decode(&self, json: &Json) -> Value {
        Value::decode(json, &self.nodes)
    }

    fn build(&mut self, db: &mut DatabaseImpl, tree: &Json) -> Node {
        let grammar = self.world.grammar(db).clone();
        for row in items(tree) {
            let kind = items(&grammar["kinds"]).iter().find(|kind| kind["name"] == row["kind"]);
            let names =
                items(&kind.expect("a known kind")["fields"]).iter().map(|f| text(&f["name"]));
            let field =
                |name: &str| (name.into(), Field::new(db, self.decode(&row["fields"][name])));
            let (id, fields): (_, Vec<_>) = (number(&row["id"]), names.map(field).collect());
            let node = Node::new(db, id, text(&row["kind"]).into(), fields.clone(), None);
            fields.iter().for_each(|(name, _)| adopt(db, node, name));
            self.nodes.insert(id, node);
        }
        self.node(&items(tree).last().expect("a root")["id"])
    }

    /// Only sets inputs. Keeping attributes current is up to salsa.
    pub fn edit(&mut self, db: &mut DatabaseImpl, edit: &Json) {
        let old = edit.get("node").map(|id| self.node(id));
        if let (Some(node), Some(name)) = (old, edit["field"].as_str()) {
            let field = node.field(db, name).expect("a known field");
            field.set_content(db).to(self.decode(&edit["value"]));
            return;
        }
        let new = edit.get("tree").map(|tree| self.build(db, tree));
        // No question is asked in the old tree once its root is replaced.
        if let Some(place) = old.and_then(|node| node.place(db).clone()) {
            splice(db, &place, 1, new);
        }
        if let Some(to) = edit.get("place") {
            let (parent, field) = (self.node(&to["parent"]), text(&to["field"]).into());
            splice(db, &Place { parent, field, index: number(&to["index"]) }, 0, new.or(old));
        }
    }
}

fn splice(db: &mut DatabaseImpl, place: &Place, removed: usize, added: Option<Node>) {
    let field = place.parent.field(db, &place.field).expect("a known field");
    let content = match field.content(db).clone() {
        Value::List(mut list) => {
            list.splice(place.index..place.index + removed, added.map(Value::Node));
            Value::List(list)
        }
        _ => added.map_or(Value::Null, Value::Node),
    };
    field.set_content(db).to(content);
    adopt(db, place.parent, &place.field);
}

/// Tells the children in a field where they are, if that has changed.
fn adopt(db: &mut DatabaseImpl, parent: Node, name: &str) {
    let children = parent.field(db, name).expect("a known field").content(db).children();
    for (index, child) in children.into_iter().enumerate() {
        let place = Some(Place { parent, field: name.into(), index });
        if *child.place(db) != place {
            child.set_place(db).to(place);
        }
    }
}
