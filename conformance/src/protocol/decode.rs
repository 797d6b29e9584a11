//! From what adapters receive back to a grammar that our own engines run, for `serve`.
//!
//! An attribute in the role of a function becomes a function that takes `this` first. All that
//! engines take for granted of a checked grammar is checked here too.

use super::cases::{Numbering, decode_tree, field_named, kind_named};
use super::decode_expr::Scope;
use super::grammar as wire;
use super::typing::{field_type, is_given_as, ty};
use super::{Case, Decoded};
use agoracle_syntax::ag::ast::AttrKeyword;
use agoracle_syntax::ag::{
    Arm, Attribute, Contribution, Definition, Function, Grammar, Local, Mode, NamedTree, Selector,
};
use agoracle_syntax::{Arity, Element, Field, Kind, KindId, Shape, Sort, Span, Type};
use itertools::Itertools;

/// The named trees come with each case.
pub fn decode_grammar(grammar: &wire::Grammar, case: &Case) -> Decoded<Grammar> {
    let shape = shape(grammar)?;
    let fields = grammar.kinds.iter().flat_map(|kind| &kind.fields).map(|field| &field.name);
    let declared = grammar.attributes.iter().filter(|one| one.role == wire::Role::Declared);
    distinct(fields.unique().chain(declared.map(|one| &one.name)))?;
    distinct(grammar.attributes.iter().map(|one| &one.name))?;
    let named = |(name, nodes): (&String, &Vec<_>)| -> Decoded<_> {
        let (tree, ids) = decode_tree(&shape, nodes)?;
        Ok((NamedTree { name: (**name).into(), tree }, ids))
    };
    let (trees, ids): (Vec<NamedTree>, Vec<_>) = case.named.iter().map(named).try_collect()?;
    let named = Numbering::new(&trees, ids, Vec::new());
    let by_name = grammar.attributes.iter().sorted_by_key(|one| &one.name);
    let (declared, functions) = by_name.partition(|one| one.role == wire::Role::Declared);
    let decoder = Decoder { shape: &shape, trees: &trees, named, declared, functions };
    let within = |one: &wire::Attribute, problem| format!("in `{}`: {problem}", one.name);
    let attribute = |one: &&_| decoder.attribute(one).map_err(|problem| within(one, problem));
    let function = |one: &&_| decoder.function(one).map_err(|problem| within(one, problem));
    Ok(Grammar {
        attributes: decoder.declared.iter().map(attribute).try_collect()?,
        functions: decoder.functions.iter().map(function).try_collect()?,
        shape,
        trees,
        literal_names: Vec::new(),
        concrete: Default::default(),
        module: Default::default(),
    })
}

fn distinct<'a>(names: impl Iterator<Item = &'a String>) -> Decoded<()> {
    names.duplicates().next().map_or(Ok(()), |name| Err(format!("`{name}` is declared twice")))
}

fn require(holds: bool, otherwise: &str) -> Decoded<()> {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

fn shape(grammar: &wire::Grammar) -> Decoded<Shape> {
    distinct(grammar.kinds.iter().map(|kind| &kind.name))?;
    let bare = |kind: &wire::Kind| Kind { name: (*kind.name).into(), fields: Vec::new() };
    let start = Sort { name: "start".into(), kinds: Vec::new() };
    let mut shape = Shape { kinds: grammar.kinds.iter().map(bare).collect(), sorts: vec![], start };
    shape.start = sort(&shape, &grammar.start)?;
    for (id, kind) in grammar.kinds.iter().enumerate() {
        distinct(kind.fields.iter().map(|field| &field.name))?;
        shape.kinds[id].fields = kind.fields.iter().map(|one| field(&shape, one)).try_collect()?;
    }
    let fields = shape.kinds.iter().flat_map(|kind| &kind.fields);
    let typed = fields.map(|field| (&field.name, field_type(field, Type::Node))).unique();
    if let Some(name) = typed.map(|(name, _)| name).duplicates().next() {
        return Err(format!("the field `{name}` has two types"));
    }
    Ok(shape)
}

pub(super) fn sort(shape: &Shape, names: &[String]) -> Decoded<Sort> {
    let mut kinds: Vec<KindId> = names.iter().map(|name| kind_named(shape, name)).try_collect()?;
    kinds.sort_unstable();
    kinds.dedup();
    Ok(Sort { name: names.join(" | ").into(), kinds })
}

fn field(shape: &Shape, field: &wire::Field) -> Decoded<Field> {
    let element = match field.element {
        wire::Type::Node => Element::Child(sort(shape, &field.kinds)?),
        wire::Type::Bool => Element::Bool,
        wire::Type::Int => Element::Int,
        wire::Type::Str => Element::Str,
        wire::Type::Name => Element::Name,
        _ => return Err(format!("the field `{}` has a type that no field may have", field.name)),
    };
    let arity = match field.arity {
        wire::Arity::One => Arity::One,
        wire::Arity::Optional if matches!(element, Element::Child(_)) => Arity::Optional,
        wire::Arity::Optional => return Err(format!("`{}` is optional, but no child", field.name)),
        wire::Arity::Many => Arity::Many,
        wire::Arity::Some => Arity::AtLeastOne,
    };
    Ok(Field { name: (*field.name).into(), element, arity })
}

pub(super) struct Decoder<'a> {
    pub shape: &'a Shape,
    pub trees: &'a [NamedTree],
    named: Numbering,
    pub declared: Vec<&'a wire::Attribute>,
    pub functions: Vec<&'a wire::Attribute>,
}

pub(super) fn find(among: &[&wire::Attribute], name: &str) -> Option<u32> {
    among.binary_search_by(|one| (*one.name).cmp(name)).ok().map(|id| id as u32)
}

fn locals(types: impl Iterator<Item = Type>) -> Vec<Local> {
    types.enumerate().map(|(n, ty)| Local { name: format!("p{n}").into(), ty }).collect()
}

impl Decoder<'_> {
    fn attribute(&self, attribute: &wire::Attribute) -> Decoded<Attribute> {
        let (params, ty) = (locals(attribute.params.iter().map(ty)), ty(&attribute.ty));
        let has_terms =
            ty.mentions(&Type::Term) || params.iter().any(|one| one.ty.mentions(&Type::Term));
        require(!has_terms, "an attribute neither takes nor gives a Term")?;
        let mode = match &attribute.mode {
            wire::Mode::Cached => Mode::Cached,
            wire::Mode::Uncached => Mode::Uncached,
            wire::Mode::Circular { bottom } => {
                let bottom = self.named.decode(bottom)?;
                require(is_given_as(&bottom, &ty), &format!("the bottom is not of type {ty}"))?;
                Mode::Circular(bottom)
            }
            wire::Mode::Grafted => {
                require(ty == Type::Node, "only an attribute of type Node can be grafted")?;
                Mode::Grafted
            }
        };
        let definition = match (&attribute.definition, &ty) {
            (wire::Definition::Arms(arms), _) => {
                let wanted = if matches!(mode, Mode::Grafted) { &Type::Term } else { &ty };
                let arms = arms.iter().map(|arm| self.arm(arm, attribute, wanted));
                // Engines expect every arm to match somewhere. In a grammar without children, a
                // copy arm has no position.
                Definition::Arms(arms.filter_ok(|arm| !arm.selectors.is_empty()).try_collect()?)
            }
            (wire::Definition::Contributions(all), Type::List(item) | Type::Set(item))
                if params.is_empty() =>
            {
                let all = all.iter().map(|one| self.contribution(one, attribute, item));
                Definition::Collection(all.try_collect()?)
            }
            _ => return Err("a collection is a list or a set, and has no parameters".into()),
        };
        let (name, span) = ((*attribute.name).into(), Span::default());
        Ok(Attribute { name, keyword: AttrKeyword::Attr, params, ty, mode, definition, span })
    }

    fn arm(&self, arm: &wire::Arm, within: &wire::Attribute, wanted: &Type) -> Decoded<Arm> {
        let has_index = !arm.positions.is_empty();
        require(!has_index || arm.kinds.is_empty(), "an arm has both kinds and positions")?;
        let kinds = sort(self.shape, &arm.kinds)?.kinds.into_iter().map(Selector::Kind).map(Ok);
        let positions = arm.positions.iter().map(|at| self.position(at));
        Ok(Arm {
            selectors: kinds.chain(positions).try_collect()?,
            index: has_index.then(|| "i".into()),
            body: Scope { decoder: self, within, has_index }.against(&arm.body, wanted)?,
            span: Span::default(),
        })
    }

    fn position(&self, at: &wire::Position) -> Decoded<Selector> {
        let kind = kind_named(self.shape, &at.parent)?;
        let (selector, has_children) = match find(&self.declared, &at.field) {
            Some(attr) => {
                let mode = &self.declared[attr as usize].mode;
                (Selector::Graft(kind, attr), matches!(mode, wire::Mode::Grafted))
            }
            None => {
                let field = field_named(self.shape, kind, &at.field)?;
                let sort = self.shape.kind(kind).fields[field as usize].sort();
                (Selector::Field(kind, field), sort.is_some())
            }
        };
        require(has_children, &format!("`{}` holds no children", at.field))?;
        Ok(selector)
    }

    fn contribution(
        &self,
        one: &wire::Contribution,
        within: &wire::Attribute,
        item: &Type,
    ) -> Decoded<Contribution> {
        let scope = Scope { decoder: self, within, has_index: false };
        Ok(Contribution {
            kinds: sort(self.shape, &one.kinds)?.kinds,
            condition: Some(scope.against(&one.condition, &Type::Bool)?),
            target: scope.against(&one.target, &Type::Node)?,
            value: scope.against(&one.value, item)?,
            span: Span::default(),
        })
    }

    fn function(&self, function: &wire::Attribute) -> Decoded<Function> {
        let scope = Scope { decoder: self, within: function, has_index: false };
        let body = match &function.definition {
            wire::Definition::Arms(arms) if arms.len() == 1 => {
                scope.against(&arms[0].body, &ty(&function.ty))?
            }
            _ => return Err("a function needs exactly one arm".into()),
        };
        let params = locals([Type::Node].into_iter().chain(function.params.iter().map(ty)));
        let (name, span) = ((*function.name).into(), Span::default());
        Ok(Function { name, params, ty: ty(&function.ty), body, span })
    }
}
