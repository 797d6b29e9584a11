//! The kinds, fields and sorts of a generated grammar.

use crate::trees::Choices;
use agoracle_syntax::ag::ast::{Decl, DeclKind, FieldDecl, NodeDecl};
use agoracle_syntax::{Arity, Symbol, Type};
use arbitrary::Unstructured;

/// A set of kinds: a bit for each index into [`Schema::kinds`].
pub type Kinds = u8;

/// A kind or a sort.
#[derive(Clone)]
pub struct Class {
    pub name: Symbol,
    pub kinds: Kinds,
    /// Empty for a kind.
    members: Vec<Symbol>,
}

#[derive(Clone)]
pub struct Field {
    pub name: Symbol,
    pub ty: Type,
    pub arity: Arity,
    /// The class of the children, unless the field holds scalars.
    pub class: Option<Class>,
}

pub struct Schema {
    /// The fields of each kind. A kind's required children can always be of an earlier kind.
    pub kinds: Vec<Vec<Field>>,
    /// Each kind under its own index, then the sorts.
    pub classes: Vec<Class>,
    /// The kind `Root`, if inputs start with it. It occurs nowhere else.
    pub root: Kinds,
}

impl Schema {
    /// With `recursive`, some kind can hold a child of its own kind.
    pub fn generate(
        dice: &mut Unstructured,
        rooted: bool,
        recursive: bool,
        strings: bool,
    ) -> Schema {
        let count = dice.between(2, 4);
        let names = ["A", "B", "C", "D"][..count].iter().chain(rooted.then_some(&"Root"));
        let kind = |(i, name): (usize, &&str)| Class {
            name: (*name).into(),
            kinds: 1 << i,
            members: vec![],
        };
        let mut classes: Vec<Class> = names.enumerate().map(kind).collect();
        let mut inner: Vec<Class> = classes[..count].to_vec();
        for name in &["S", "T"][..dice.below(3)] {
            let members = [dice.pick(&inner), inner.last().unwrap_or(&inner[0]), dice.pick(&inner)];
            inner.push(sort(name, members.into_iter()));
        }
        inner.push(sort("All", inner.iter().rev()));
        classes.extend_from_slice(&inner[count..]);

        let mut schema = Schema { kinds: vec![], classes, root: u8::from(rooted) << count };
        for kind in 0..count + usize::from(rooted) {
            let mut fields = vec![];
            let children = if kind == 0 { dice.below(4) / 3 } else { dice.between(1, 2) };
            let mut names = [["l", "r"].iter(), ["xs", "ys"].iter()];
            for nth in 0..children {
                let is_spine = nth == 0 && (kind == count || recursive && kind == 1);
                let class = match is_spine || dice.percent(70) {
                    true => &inner[inner.len() - 1],
                    false => dice.pick(&inner),
                };
                let can_end = (class.kinds.trailing_zeros() as usize) < kind;
                let arities = [Arity::Many, Arity::Optional, Arity::One, Arity::AtLeastOne];
                let required = usize::from(can_end);
                let arity = arities[dice.weighted(&[3, 2, 4 * required, required])];
                let name = names[usize::from(arity.is_list())].next().expect("two of each");
                let ty = if arity.is_list() { Type::list(Type::Node) } else { Type::Node };
                fields.push(Field { name: (*name).into(), ty, arity, class: Some(class.clone()) });
            }
            fields.extend(scalar_fields(dice, strings));
            dice.shuffle(&mut fields);
            schema.kinds.push(fields);
        }
        schema
    }

    pub fn everything(&self) -> Kinds {
        (1 << self.kinds.len()) - 1
    }

    /// The sort of every kind but `Root`.
    pub fn all(&self) -> &Class {
        &self.classes[self.classes.len() - 1]
    }

    pub fn members(&self, kinds: Kinds) -> impl Iterator<Item = usize> + use<> {
        (0..self.kinds.len()).filter(move |kind| kinds & 1 << kind != 0)
    }

    pub fn fields(&self, kinds: Kinds) -> impl Iterator<Item = &Field> {
        self.members(kinds).flat_map(|kind| &self.kinds[kind])
    }

    /// The kinds that have a field of this name.
    pub fn having(&self, name: &str) -> Kinds {
        let has = |kind: &usize| self.kinds[*kind].iter().any(|field| &*field.name == name);
        self.members(self.everything()).filter(has).map(|kind| 1 << kind).sum()
    }

    pub fn declarations(&self) -> Vec<Decl> {
        let start = if self.root == 0 { "All" } else { "Root" };
        let field = |field: &Field| {
            let element = match (&field.class, &field.ty) {
                (Some(class), _) => class.name.to_string(),
                (None, Type::List(element)) => element.to_string(),
                (None, scalar) => scalar.to_string(),
            };
            FieldDecl {
                name: field.name.clone().into(),
                element: element.into(),
                arity: field.arity,
            }
        };
        let declaration = |(i, class): (usize, &Class)| {
            let name = class.name.clone().into();
            match self.kinds.get(i) {
                Some(fields) => {
                    let fields = fields.iter().map(field).collect();
                    DeclKind::Node(NodeDecl { name, fields, template: None })
                }
                None => {
                    let members = class.members.iter().cloned().map(Into::into).collect();
                    DeclKind::Sort { name, members }
                }
            }
        };
        let classes = self.classes.iter().enumerate().map(declaration);
        [DeclKind::Start(start.into())].into_iter().chain(classes).map(Decl::from).collect()
    }
}

/// The union of those candidates that add something.
fn sort<'a>(name: &str, candidates: impl Iterator<Item = &'a Class>) -> Class {
    let mut sort = Class { name: name.into(), kinds: 0, members: vec![] };
    for class in candidates {
        if class.kinds & !sort.kinds != 0 {
            sort.kinds |= class.kinds;
            sort.members.push(class.name.clone());
        }
    }
    sort.members.sort();
    sort
}

fn scalar_fields(dice: &mut Unstructured, strings: bool) -> Vec<Field> {
    let options = [
        ("n", Type::Int, Arity::One, 50),
        ("id", Type::Name, Arity::One, 35),
        ("on", Type::Bool, Arity::One, 20),
        ("s", Type::Str, Arity::One, if strings { 25 } else { 0 }),
        ("ns", Type::list(Type::Int), Arity::Many, 6),
        ("ids", Type::list(Type::Name), Arity::AtLeastOne, 6),
    ];
    let chosen = options.into_iter().filter(|option| dice.percent(option.3));
    chosen.map(|(name, ty, arity, _)| Field { name: name.into(), ty, arity, class: None }).collect()
}
