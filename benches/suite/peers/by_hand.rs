//! Each workload as a Rust programmer would write it: the floor. Each function converts the tree,
//! and returns the evaluation, which gives the digest.

use super::digest;
use agoracle_syntax::{NodeId, Shape, Slot, Tree, Value};
use std::collections::HashMap;

pub type Evaluation = Box<dyn Fn() -> i64>;

/// A node with its names numbered.
struct Node {
    kind: Kind,
    parent: NodeId,
    children: Vec<NodeId>,
    names: Vec<u32>,
    name: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Class,
    Variable,
    Scope,
    Use,
    Dot,
    One,
    Assign,
    Other,
}

const BOOLEAN: u32 = 0;

fn convert(shape: &Shape, tree: &Tree) -> Vec<Node> {
    let mut numbers = HashMap::from([(Value::text("boolean"), BOOLEAN)]);
    let node = |id| {
        let scalars = tree.slots(id).iter().flat_map(|slot| match slot {
            Slot::Value(Value::List(items)) => &items[..],
            Slot::Value(one) => std::slice::from_ref(one),
            _ => &[],
        });
        let number = |name: &Value| {
            let next = numbers.len() as u32;
            *numbers.entry(name.clone()).or_insert(next)
        };
        let names: Vec<u32> = scalars.map(number).collect();
        let kind = match &*shape.kind(tree.kind(id)).name {
            "ClassDecl" => Kind::Class,
            "VarDecl" => Kind::Variable,
            "Program" | "Block" => Kind::Scope,
            "Use" => Kind::Use,
            "Dot" => Kind::Dot,
            "One" => Kind::One,
            "Assign" => Kind::Assign,
            _ => Kind::Other,
        };
        let (parent, name) = (tree.parent(id).unwrap_or(0), names.first().copied().unwrap_or(0));
        Node { kind, parent, children: tree.children(id).collect(), names, name }
    };
    tree.nodes().map(node).collect()
}

/// Resolves each use once, by searching the declarations of the scopes around it.
struct Resolver<'t> {
    nodes: &'t [Node],
    decls: Vec<Option<i32>>,
}

impl Resolver<'_> {
    const UNKNOWN: i32 = -1;

    fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    fn decl(&mut self, id: NodeId) -> i32 {
        if let Some(known) = self.decls[id as usize] {
            return known;
        }
        let (node, parent) = (&self.nodes[id as usize], self.node(self.node(id).parent));
        let found = match (node.kind, parent.kind) {
            (Kind::Dot, _) => Some(self.decl(node.children[1])),
            (_, Kind::Dot) if parent.children[1] == id => {
                self.type_of(parent.children[0]).and_then(|block| self.member(block, node.name))
            }
            _ => self.outward(id, node.name),
        };
        *self.decls[id as usize].insert(found.unwrap_or(Self::UNKNOWN))
    }

    fn outward(&mut self, mut id: NodeId, name: u32) -> Option<i32> {
        while id != 0 {
            id = self.node(id).parent;
            if self.node(id).kind == Kind::Scope
                && let Some(found) = self.member(id, name)
            {
                return Some(found);
            }
        }
        (name == BOOLEAN).then_some(-2)
    }

    fn member(&mut self, block: NodeId, name: u32) -> Option<i32> {
        let declares = |&&item: &&NodeId| {
            self.node(item).name == name
                && matches!(self.node(item).kind, Kind::Class | Kind::Variable)
        };
        if let Some(&found) = self.node(block).children.iter().find(declares) {
            return Some(found as i32);
        }
        let &[extends, _] = &self.node(self.node(block).parent).children[..] else { return None };
        let inherited = (block != 0).then(|| self.block_named_by(extends))??;
        self.member(inherited, name)
    }

    fn block_named_by(&mut self, access: NodeId) -> Option<NodeId> {
        let decl = NodeId::try_from(self.decl(access)).ok()?;
        self.node(decl).children.last().copied().filter(|_| self.node(decl).kind == Kind::Class)
    }

    fn type_of(&mut self, access: NodeId) -> Option<NodeId> {
        let decl = NodeId::try_from(self.decl(access)).ok()?;
        let is_variable = self.node(decl).kind == Kind::Variable;
        self.block_named_by(if is_variable { self.node(decl).children[0] } else { access })
    }
}

/// For both analyses: nobody would copy the environments by hand.
pub fn names(shape: &Shape, tree: &Tree) -> Evaluation {
    let nodes = convert(shape, tree);
    let uses: Vec<NodeId> =
        tree.nodes().filter(|&id| nodes[id as usize].kind == Kind::Use).collect();
    Box::new(move || {
        let mut resolver = Resolver { nodes: &nodes, decls: vec![None; nodes.len()] };
        digest(uses.iter().map(|&id| resolver.decl(id).into()))
    })
}

pub fn numerals(shape: &Shape, tree: &Tree) -> Evaluation {
    fn length(nodes: &[Node], bits: NodeId) -> i32 {
        if let [rest, _] = nodes[bits as usize].children[..] { length(nodes, rest) + 1 } else { 1 }
    }
    fn value(nodes: &[Node], id: NodeId, scale: i32) -> f64 {
        let node = &nodes[id as usize];
        match node.children[..] {
            [rest, bit] => value(nodes, rest, scale + 1) + value(nodes, bit, scale),
            [bit] => value(nodes, bit, scale),
            _ if node.kind == Kind::One => 2f64.powi(scale),
            _ => 0.0,
        }
    }
    let nodes = convert(shape, tree);
    Box::new(move || {
        digest(nodes[0].children.iter().map(|&numeral| {
            let [left, right] = nodes[numeral as usize].children[..] else { unreachable!() };
            let sum = value(&nodes, left, 0) + value(&nodes, right, -length(&nodes, right));
            (sum * f64::from(1 << 20)) as i64
        }))
    })
}

/// A set of variables is one word.
pub fn liveness(shape: &Shape, tree: &Tree) -> Evaluation {
    fn before(nodes: &[Node], body: &[NodeId], out: u64, live: &mut [u64]) -> u64 {
        body.iter().rfold(out, |out, &id| {
            let node = &nodes[id as usize];
            let set = |names: &[u32]| names.iter().fold(0, |set, name| set | 1 << name);
            let mut own = out & !(1 << node.name) | set(&node.names[1..]);
            if node.kind != Kind::Assign {
                let mut grown = out | set(&node.names) | live[id as usize];
                own = 0;
                while grown != own {
                    own = grown;
                    grown |= before(nodes, &node.children, own, live);
                }
            }
            live[id as usize] = own;
            own
        })
    }
    let nodes = convert(shape, tree);
    Box::new(move || {
        let mut live = vec![0; nodes.len()];
        before(&nodes, &nodes[0].children, 0, &mut live);
        digest(live[1..].iter().rev().map(|set| set.count_ones().into()))
    })
}
