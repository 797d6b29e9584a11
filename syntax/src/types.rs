//! The types of `.ag` expressions.

use itertools::Itertools;
use std::fmt;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    Bool,
    Int,
    Rat,
    Str,
    Name,
    Node,
    /// A tree that is built but not yet grafted.
    Term,
    List(Arc<Type>),
    Set(Arc<Type>),
    Map(Arc<Type>, Arc<Type>),
    Tuple(Arc<[Type]>),
    /// A string literal, which serves as a `Str` or a `Name`. Cannot be written.
    Literal,
    /// No value: `fail(..)`, and the elements of `[]`. Cannot be written.
    Never,
}

impl Type {
    pub fn list(element: Type) -> Type {
        Type::List(Arc::new(element))
    }

    pub fn set(element: Type) -> Type {
        Type::Set(Arc::new(element))
    }

    pub fn map(key: Type, value: Type) -> Type {
        Type::Map(Arc::new(key), Arc::new(value))
    }

    pub fn tuple(parts: impl IntoIterator<Item = Type>) -> Type {
        Type::Tuple(parts.into_iter().collect())
    }

    /// Whether every value of this type is one of `wanted`.
    pub fn fits(&self, wanted: &Type) -> bool {
        use Type::*;
        match (self, wanted) {
            (Never, _) | (Int, Rat) | (Literal, Str | Name) => true,
            (List(a), List(b)) | (Set(a), Set(b)) => a.fits(b),
            (Map(k1, v1), Map(k2, v2)) => k1.fits(k2) && v1.fits(v2),
            (Tuple(a), Tuple(b)) => {
                a.len() == b.len() && a.iter().zip(&**b).all(|(a, b)| a.fits(b))
            }
            _ => self == wanted,
        }
    }

    /// The least type that both fit.
    pub fn join(&self, other: &Type) -> Option<Type> {
        use Type::*;
        match (self, other) {
            _ if self.fits(other) => Some(other.clone()),
            _ if other.fits(self) => Some(self.clone()),
            (List(a), List(b)) => a.join(b).map(Type::list),
            (Set(a), Set(b)) => a.join(b).map(Type::set),
            (Map(k1, v1), Map(k2, v2)) => Some(Type::map(k1.join(k2)?, v1.join(v2)?)),
            (Tuple(a), Tuple(b)) if a.len() == b.len() => {
                a.iter().zip(&**b).map(|(a, b)| a.join(b)).collect::<Option<_>>().map(Tuple)
            }
            _ => None,
        }
    }

    /// Whether this type is `part` or has it inside.
    pub fn mentions(&self, part: &Type) -> bool {
        self == part
            || match self {
                Type::List(element) | Type::Set(element) => element.mentions(part),
                Type::Map(key, value) => key.mentions(part) || value.mentions(part),
                Type::Tuple(parts) => parts.iter().any(|inner| inner.mentions(part)),
                _ => false,
            }
    }

    /// Whether a grammar may see the order of such values. It may not see that of names, since a
    /// renaming must change nothing, nor that of nodes.
    pub fn is_ordered(&self) -> bool {
        match self {
            Type::Name | Type::Node | Type::Term | Type::Set(_) | Type::Map(..) => false,
            Type::List(element) => element.is_ordered(),
            Type::Tuple(parts) => parts.iter().all(Type::is_ordered),
            _ => true,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::List(element) => write!(f, "[{element}]"),
            Type::Set(element) => write!(f, "{{{element}}}"),
            Type::Map(key, value) => write!(f, "{{{key}: {value}}}"),
            Type::Tuple(parts) => write!(f, "({})", parts.iter().format(", ")),
            Type::Literal => f.write_str("Str"),
            Type::Never => f.write_str("_"),
            simple => write!(f, "{simple:?}"),
        }
    }
}
