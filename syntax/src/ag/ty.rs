//! Types as a grammar writes them and as its messages show them. Engines see only the [`Type`]
//! that each is lowered to.

use crate::{Arity, Diagnostic, Field, Span, Symbol, Type};
use itertools::Itertools;
use std::fmt;
use std::sync::Arc;

/// Up to `Never`, these are the variants of [`Type`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ty {
    Bool,
    Int,
    Rat,
    Str,
    Name,
    Node,
    Term,
    List(Arc<Ty>),
    Set(Arc<Ty>),
    Map(Arc<Ty>, Arc<Ty>),
    Tuple(Arc<[Ty]>),
    Literal,
    Never,
    /// `T?`, lowered to a list of at most one element.
    Optional(Arc<Ty>),
    /// Lowered to the tuple of its fields, or to its only field.
    Record(Arc<Record>),
    /// Lowered to the name of the member, as a `Str`.
    Enum(Arc<Enum>),
    /// A declared type, before the checker has looked it up.
    Named(Symbol, Span),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Record {
    pub name: Symbol,
    pub fields: Vec<(Symbol, Ty)>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Enum {
    pub name: Symbol,
    pub members: Vec<Symbol>,
}

impl Ty {
    /// The types that have a name without being declared.
    pub const BUILT_IN: [Ty; 7] =
        [Ty::Bool, Ty::Int, Ty::Rat, Ty::Str, Ty::Name, Ty::Node, Ty::Term];

    pub fn list(element: Ty) -> Ty {
        Ty::List(element.into())
    }

    pub fn set(element: Ty) -> Ty {
        Ty::Set(element.into())
    }

    pub fn map(key: Ty, value: Ty) -> Ty {
        Ty::Map(key.into(), value.into())
    }

    pub fn tuple(parts: impl IntoIterator<Item = Ty>) -> Ty {
        Ty::Tuple(parts.into_iter().collect())
    }

    /// This type with `null`, which some have already.
    pub fn or_null(self) -> Ty {
        match self {
            Ty::Node | Ty::Term | Ty::Optional(_) => self,
            other => Ty::Optional(other.into()),
        }
    }

    /// Whether every value of this type is, as it stands, one of `wanted`.
    pub fn fits(&self, wanted: &Ty) -> bool {
        self.join(wanted).as_ref() == Some(wanted)
    }

    /// The least type that both fit.
    pub fn join(&self, other: &Ty) -> Option<Ty> {
        use Ty::*;
        Some(match (self, other) {
            (Never, wider) | (wider, Never) => wider.clone(),
            (Int, Rat) | (Rat, Int) => Rat,
            (Literal, text @ (Str | Name)) | (text @ (Str | Name), Literal) => text.clone(),
            (List(a), List(b)) => Ty::list(a.join(b)?),
            (Set(a), Set(b)) => Ty::set(a.join(b)?),
            (Optional(a), Optional(b)) => Optional(a.join(b)?.into()),
            (Map(k1, v1), Map(k2, v2)) => Ty::map(k1.join(k2)?, v1.join(v2)?),
            (Tuple(a), Tuple(b)) if a.len() == b.len() => {
                Tuple(a.iter().zip(&**b).map(|(a, b)| a.join(b)).collect::<Option<_>>()?)
            }
            _ => (self == other).then(|| self.clone())?,
        })
    }

    /// This type and all inside it.
    pub fn parts(&self) -> impl Iterator<Item = &Ty> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|next| match next {
                Ty::List(inner) | Ty::Set(inner) | Ty::Optional(inner) => pending.push(inner),
                Ty::Map(key, value) => pending.extend([&**key, value]),
                Ty::Tuple(parts) => pending.extend(&**parts),
                Ty::Record(record) => pending.extend(record.fields.iter().map(|(_, ty)| ty)),
                _ => {}
            })
        })
    }

    pub fn mentions(&self, part: &Ty) -> bool {
        self.parts().contains(part)
    }

    /// The same lists, sets, maps, tuples and optionals, of other types.
    pub fn replacing<E>(&self, other: &mut impl FnMut(&Ty) -> Result<Ty, E>) -> Result<Ty, E> {
        Ok(match self {
            Ty::List(item) => Ty::list(item.replacing(other)?),
            Ty::Set(item) => Ty::set(item.replacing(other)?),
            Ty::Optional(item) => item.replacing(other)?.or_null(),
            Ty::Map(key, value) => Ty::map(key.replacing(other)?, value.replacing(other)?),
            Ty::Tuple(parts) => {
                Ty::Tuple(parts.iter().map(|one| one.replacing(other)).try_collect()?)
            }
            simple => other(simple)?,
        })
    }

    pub fn without_records(&self) -> Ty {
        let all = |parts: &mut dyn Iterator<Item = &Ty>| Ty::tuple(parts.map(Ty::without_records));
        match self {
            Ty::List(item) => Ty::list(item.without_records()),
            Ty::Set(item) => Ty::set(item.without_records()),
            Ty::Optional(item) => Ty::Optional(item.without_records().into()),
            Ty::Map(key, value) => Ty::map(key.without_records(), value.without_records()),
            Ty::Tuple(parts) => all(&mut parts.iter()),
            Ty::Record(record) if let [(_, only)] = &record.fields[..] => only.without_records(),
            Ty::Record(record) => all(&mut record.fields.iter().map(|(_, ty)| ty)),
            other => other.clone(),
        }
    }

    /// Whether `<` compares such values. It does not see the order of names, since a renaming must
    /// change nothing.
    pub fn is_ordered(&self) -> bool {
        use Ty::*;
        let has_none =
            |ty: &Ty| matches!(ty, Name | Node | Term | Set(_) | Map(..) | Optional(_) | Enum(_));
        !self.parts().any(has_none)
    }

    /// Whether a set of such values can be gone through, in the order in which it prints.
    pub fn can_be_listed(&self) -> bool {
        !self.parts().any(|ty| matches!(ty, Ty::Name | Ty::Term | Ty::Set(_) | Ty::Map(..)))
    }

    /// Whether [`Type`] can say all of it.
    pub fn is_plain(&self) -> bool {
        Ty::from(self.lowered()) == *self
    }

    pub fn is_comparable(&self) -> bool {
        !self.mentions(&Ty::Term)
    }

    /// The element of a list. What has no value serves as a list too.
    pub fn item(&self) -> Option<Ty> {
        match self {
            Ty::List(item) => Some((**item).clone()),
            Ty::Never => Some(Ty::Never),
            _ => None,
        }
    }

    /// The key and the value of a map.
    pub fn entry(&self) -> Option<(Ty, Ty)> {
        match self {
            Ty::Map(key, value) => Some(((**key).clone(), (**value).clone())),
            Ty::Never => Some((Ty::Never, Ty::Never)),
            _ => None,
        }
    }

    /// What `in` looks among: the elements of a list or set, or the keys of a map.
    pub fn key(&self) -> Option<Ty> {
        match self {
            Ty::Set(key) | Ty::Map(key, _) => Some((**key).clone()),
            other => other.item(),
        }
    }

    /// What a comprehension gets from a list, a set or a map.
    pub fn listed(&self) -> Option<Ty> {
        match self {
            Ty::Map(key, value) => Some(Ty::tuple([(**key).clone(), (**value).clone()])),
            other => other.key(),
        }
    }

    pub fn lowered(&self) -> Type {
        match self {
            Ty::Bool => Type::Bool,
            Ty::Int => Type::Int,
            Ty::Rat => Type::Rat,
            Ty::Str | Ty::Enum(_) => Type::Str,
            Ty::Name => Type::Name,
            Ty::Node => Type::Node,
            Ty::Term => Type::Term,
            Ty::List(item) | Ty::Optional(item) => Type::list(item.lowered()),
            Ty::Set(item) => Type::set(item.lowered()),
            Ty::Map(key, value) => Type::map(key.lowered(), value.lowered()),
            Ty::Tuple(parts) => Type::tuple(parts.iter().map(Ty::lowered)),
            Ty::Record(record) => match &record.fields[..] {
                [(_, only)] => only.lowered(),
                fields => Type::tuple(fields.iter().map(|(_, ty)| ty.lowered())),
            },
            Ty::Literal => Type::Literal,
            Ty::Never | Ty::Named(..) => Type::Never,
        }
    }
}

impl From<&Type> for Ty {
    fn from(ty: &Type) -> Ty {
        match ty {
            Type::Bool => Ty::Bool,
            Type::Int => Ty::Int,
            Type::Rat => Ty::Rat,
            Type::Str => Ty::Str,
            Type::Name => Ty::Name,
            Type::Node => Ty::Node,
            Type::Term => Ty::Term,
            Type::List(item) => Ty::list((&**item).into()),
            Type::Set(item) => Ty::set((&**item).into()),
            Type::Map(key, value) => Ty::map((&**key).into(), (&**value).into()),
            Type::Tuple(parts) => Ty::tuple(parts.iter().map(Ty::from)),
            Type::Literal => Ty::Literal,
            Type::Never => Ty::Never,
        }
    }
}

impl From<&Field> for Ty {
    fn from(field: &Field) -> Ty {
        match Ty::from(field.ty()) {
            Ty::List(scalar) if field.arity == Arity::Optional => Ty::Optional(scalar),
            plain => plain,
        }
    }
}

impl From<Type> for Ty {
    fn from(ty: Type) -> Ty {
        Ty::from(&ty)
    }
}

impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Ty::List(item) => write!(f, "[{item}]"),
            Ty::Set(item) => write!(f, "{{{item}}}"),
            Ty::Map(key, value) => write!(f, "{{{key}: {value}}}"),
            Ty::Tuple(parts) => write!(f, "({})", parts.iter().format(", ")),
            Ty::Optional(item) => write!(f, "{item}?"),
            Ty::Record(record) => f.write_str(&record.name),
            Ty::Enum(declared) => f.write_str(&declared.name),
            Ty::Named(name, _) => f.write_str(name),
            simple => simple.lowered().fmt(f),
        }
    }
}

pub(super) fn unknown_type<'a>(
    name: &str,
    span: &Span,
    declared: impl IntoIterator<Item = &'a Symbol>,
) -> Diagnostic {
    let built_in = Ty::BUILT_IN.iter().map(Ty::to_string).collect_vec();
    let known =
        built_in.into_iter().chain(declared.into_iter().map(|it| it.to_string())).collect_vec();
    Diagnostic::new(span, format!("unknown type `{name}`"))
        .with_help("the types are Bool, Int, Rat, Str, Name, and Node for nodes of every kind")
        .suggesting(name, known.iter().map(String::as_str))
}
