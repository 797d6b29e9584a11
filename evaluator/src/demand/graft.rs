//! Terms, and the trees that higher-order attributes make of them.

use super::failure::Cause;
use super::forest::{Origin, Place, Record, Source, children_in};
use super::{Evaluator, NONE};
use crate::runtime::{Cells, Heap, Node, Result, Stop, Tag, Val};
use agoracle_syntax::ag::AttrId;
use agoracle_syntax::{Arity, Budget, ErrorCode, KindId, Type};
use rustc_hash::FxHashMap;

/// The root of each tree by its owner, attribute, arguments and term. An equation that runs again
/// (in a later round, or after an edit) and builds the same term gives the same nodes.
pub type Grafts = FxHashMap<(Node, AttrId, Val, Val), Node>;

/// In steps, for the memory of a node and of its entries in the cache.
const NODE_COST: usize = 16;

/// The cells of a term are its kind, its number of nodes, and its fields.
struct Term<'a>(&'a [Val]);

impl Term<'_> {
    fn kind(&self) -> KindId {
        self.0[0].payload() as KindId
    }

    fn size(&self) -> usize {
        self.0[1].payload() as usize
    }

    fn fields(&self) -> &[Val] {
        &self.0[2..]
    }
}

fn terms_in(heap: &mut Heap, content: Val) -> Result<Cells> {
    match content {
        Val::ABSENT_TERM => Ok(Cells::new()),
        _ if content.is(Tag::Term) => Ok(Cells::from_slice(&[content])),
        _ => heap.items(content),
    }
}

impl Evaluator<'_> {
    pub(super) fn construct(&mut self, kind: KindId, contents: &[Val]) -> Result {
        let fields = &self.program.grammar.shape.kind(kind).fields;
        let mut size = 1usize;
        for (index, (field, &content)) in fields.iter().zip(contents).enumerate() {
            let mut fits = match field.arity {
                Arity::One => content != Val::ABSENT_TERM,
                Arity::AtLeastOne => content != Val::EMPTY_LIST,
                Arity::Optional | Arity::Many => true,
            };
            if let Some(sort) = field.sort() {
                for child in terms_in(&mut self.heap, content)? {
                    let term = Term(self.heap.cells(child));
                    fits &= child != Val::ABSENT_TERM && sort.contains(term.kind());
                    size = size.saturating_add(if fits { term.size() } else { 0 });
                }
            }
            if !fits {
                self.cause = Cause::Misfit(kind, index);
                return Err(Stop::Error(ErrorCode::BadTerm));
            }
        }
        self.heap.check_size(size)?;
        let mut cells = Cells::from_slice(&[Val::count(kind as usize), Val::count(size)]);
        cells.extend_from_slice(contents);
        self.heap.term(&cells)
    }

    /// The term of a node and its descendants.
    pub(super) fn copy(&mut self, root: Node) -> Result {
        if root == Node::NULL {
            return Ok(Val::ABSENT_TERM);
        }
        // Breadth first, so that going backwards meets children before their parents.
        let (mut nodes, mut first_children) = (vec![Val::node(root)], Vec::new());
        while let Some(&node) = nodes.get(first_children.len()) {
            self.heap.charge(4)?;
            first_children.push(nodes.len());
            nodes.extend(self.read_children(node.to_node()));
        }
        for (index, mut next_child) in first_children.into_iter().enumerate().rev() {
            let node = nodes[index].to_node();
            let mut contents = Cells::new();
            for (at, field) in (0..).zip(&self.program.grammar.shape.kind(self.kind(node)).fields) {
                if field.sort().is_none() {
                    contents.push(self.read_field(node, at));
                    continue;
                }
                let count = children_in(&self.heap, &self.forest.field(node, at)).len();
                let terms = &nodes[next_child..][..count];
                next_child += count;
                contents.push(match field.arity.is_list() {
                    true => self.heap.list(terms)?,
                    false => terms.first().copied().unwrap_or(Val::ABSENT_TERM),
                });
            }
            nodes[index] = self.construct(self.kind(node), &contents)?;
        }
        Ok(nodes[0])
    }

    /// Hangs a term below the node of the top frame.
    pub(super) fn graft(&mut self, term: Val) -> Result {
        if term == Val::ABSENT_TERM {
            return Ok(Val::NULL);
        }
        let frame = *self.top();
        let (owner, attr) = (frame.node, frame.slot.unit);
        let params = &self.program.grammar.attribute(attr).params;
        let key = self.heap.key(&self.registers[frame.base as usize + 1..][..params.len()])?;
        if let Some(&root) = self.grafts.get(&(owner, attr, key, term)) {
            return Ok(Val::node(root));
        }
        let Origin { root: top, mut nesting, .. } = *self.forest.origin(owner);
        if params.iter().any(|param| param.ty.mentions(&Type::Node)) {
            self.heap.export(key, &mut |_, node| {
                nesting = nesting.max(self.forest.origin(node).nesting);
                Ok(())
            })?;
        }
        if nesting >= self.limits.nesting {
            return Err(Stop::Limit(Budget::Nesting));
        }
        let source = Source::Graft { owner, attr, key };
        self.forest.origins.push(Origin { source, root: top, nesting: nesting + 1 });
        let root =
            self.add_nodes(term, owner, self.forest.positions.of_graft(self.kind(owner), attr))?;
        self.grafts.insert((owner, attr, key, term), root);
        Ok(Val::node(root))
    }

    pub(super) fn graft_argument(&self, root: Node, part: u32) -> Val {
        let Source::Graft { attr, key, .. } = self.forest.origin(root).source else {
            unreachable!("only an arm for the root of a graft asks")
        };
        match self.program.grammar.attribute(attr).params.len() {
            1 => key,
            _ => self.heap.cells(key)[part as usize],
        }
    }

    /// Adds a term's nodes to the forest, under the latest origin.
    fn add_nodes(&mut self, term: Val, owner: Node, position: u32) -> Result<Node> {
        let (heap, forest) = (&mut self.heap, &mut self.forest);
        let (first, size) = (forest.records.len(), Term(heap.cells(term)).size());
        heap.charge(NODE_COST * (size + 1))?;
        if first + size >= NONE as usize {
            return Err(Stop::Limit(Budget::Size));
        }
        let origin = forest.origins.len() as u32 - 1;
        let mut queue = vec![(term, owner, position, 0)];
        while let Some(&(term, parent, position, index)) = queue.get(forest.records.len() - first) {
            let (node, kind) = (Node(forest.records.len() as u32), Term(heap.cells(term)).kind());
            let first_field = forest.fields.len() as u32;
            forest.records.push(Record { kind, parent, position, first_field });
            forest.places.push(Place { index, origin, number: NONE });
            for (at, field) in (0..).zip(&self.program.grammar.shape.kind(kind).fields) {
                let mut content = Term(heap.cells(term)).fields()[at as usize];
                if field.sort().is_some() {
                    let mut children = terms_in(heap, content)?;
                    for (index, child) in (0..).zip(&mut children) {
                        queue.push((*child, node, forest.positions.of_field(kind, at), index));
                        *child = Val::node(Node((first + queue.len() - 1) as u32));
                    }
                    content = match field.arity.is_list() {
                        true => heap.list(&children)?,
                        false => children.first().copied().unwrap_or(Val::NULL),
                    };
                }
                forest.fields.push(content);
            }
        }
        Ok(Node(first as u32))
    }
}
