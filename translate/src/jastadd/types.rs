//! Java's types, and what each is in `.ag`.

use super::facts::{Fact, Var};
use super::names::{self, BOUND, OPERANDS};
use super::program::{AST_NODE, ClassId, LIST, MemberId, Nature, OPT};
use super::read::aspects::Role;
use super::read::schema::Component;
use super::read::tokens::{Read, TypeName};
use super::units::{Translator, Unit};
use agoracle_syntax::ag::ty::Ty as Ag;
use agoracle_syntax::{Diagnostic, Span, Symbol};

#[derive(Clone, Debug, PartialEq)]
pub enum Ty {
    Void,
    Null,
    Bool,
    Int(Width),
    Char,
    Text(Var),
    Builder,
    Enum(ClassId),
    Record(ClassId),
    Node(ClassId),
    /// A node that is being built, and has no place yet.
    Term(ClassId),
    /// JastAdd's `Opt` or Java's `Optional`: the content, or null.
    Opt(Box<Ty>),
    /// A list, an array or a set.
    Many(Var, Box<Ty>),
    Map(Var, Box<Ty>, Box<Ty>),
    Entry(Box<Ty>, Box<Ty>),
    /// The list of what is still to come.
    Iterator(Box<Ty>),
    /// `Integer` and its like.
    Boxed(Box<Ty>),
    /// It may be null. A node always may.
    Maybe(Box<Ty>),
    /// `Object`, or an argument that a type leaves out. It may hold values of one type.
    Open(Var),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Width {
    Int,
    Long,
    Big,
}

pub const INT: Ty = Ty::Int(Width::Int);

/// Where a value is put.
#[derive(Clone)]
pub struct Slot {
    pub ty: Ty,
    /// What is learnt of it, if its type may still widen.
    pub var: Option<Var>,
    pub may_build: bool,
}

pub struct Signature {
    pub params: Vec<(Symbol, Slot)>,
    pub result: Slot,
    /// The collection that a `void` method adds to, which is then its result.
    pub filled: Option<usize>,
}

pub enum Misfit {
    /// A term where a node is wanted.
    Unplaced,
    /// A node where a term is wanted.
    Taken,
    Other,
}

impl From<Ty> for Slot {
    fn from(ty: Ty) -> Slot {
        Slot { ty, var: None, may_build: false }
    }
}

impl Ty {
    pub fn parts(&self) -> Vec<&Ty> {
        match self {
            Ty::Opt(a) | Ty::Many(_, a) | Ty::Iterator(a) | Ty::Boxed(a) | Ty::Maybe(a) => vec![a],
            Ty::Map(_, a, b) | Ty::Entry(a, b) => vec![a, b],
            _ => vec![],
        }
    }

    fn with_parts(&self, mut new: impl FnMut(&Ty) -> Ty) -> Ty {
        match self {
            Ty::Opt(a) => Ty::Opt(new(a).into()),
            Ty::Many(var, a) => Ty::Many(*var, new(a).into()),
            Ty::Iterator(a) => Ty::Iterator(new(a).into()),
            Ty::Boxed(a) => Ty::Boxed(new(a).into()),
            Ty::Maybe(a) => new(a).or_null(),
            Ty::Map(var, a, b) => Ty::Map(*var, new(a).into(), new(b).into()),
            Ty::Entry(a, b) => Ty::Entry(new(a).into(), new(b).into()),
            other => other.clone(),
        }
    }

    pub fn any(&self, test: &dyn Fn(&Ty) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.any(test))
    }

    pub fn has_terms(&self) -> bool {
        self.any(&|ty| matches!(ty, Ty::Term(_)))
    }

    pub fn is_primitive(&self) -> bool {
        matches!(self, Ty::Bool | Ty::Int(_) | Ty::Char)
    }

    pub fn boxed(self) -> Ty {
        if self.is_primitive() { Ty::Boxed(self.into()) } else { self }
    }

    pub fn or_null(self) -> Ty {
        match self {
            Ty::Null | Ty::Node(_) | Ty::Term(_) | Ty::Maybe(_) => self,
            other => Ty::Maybe(other.boxed().into()),
        }
    }

    /// Without null and without its box.
    pub fn bare(&self) -> &Ty {
        if let Ty::Maybe(inner) | Ty::Boxed(inner) = self { inner.bare() } else { self }
    }

    /// With terms in place of nodes.
    pub fn built(&self) -> Ty {
        if let Ty::Node(class) = self { Ty::Term(*class) } else { self.with_parts(Ty::built) }
    }

    /// With the classes of nodes that another type of the same form has.
    fn narrowed(&self, like: &Ty) -> Ty {
        let mut parts = like.parts().into_iter();
        match (self, like) {
            (Ty::Node(_), Ty::Node(_)) => like.clone(),
            _ => self.with_parts(|own| parts.next().map_or(own.clone(), |like| own.narrowed(like))),
        }
    }

    fn of_any_node(&self) -> Ty {
        match self {
            Ty::Node(_) => Ty::Node(AST_NODE),
            Ty::Term(_) => Ty::Term(AST_NODE),
            _ => self.with_parts(Ty::of_any_node),
        }
    }
}

/// What the name of a collection's class tells about it.
fn collection(name: &str) -> Option<&'static [Fact]> {
    use Fact::*;
    Some(match name {
        "Collection" | "Iterable" | "Map" => &[],
        "List" | "ArrayList" | "LinkedList" | "Vector" | "Queue" | "Deque" => &[List],
        "ArrayDeque" => &[List, Unequal],
        "Stack" => &[List, Stack],
        "Set" => &[Set],
        "HashSet" | "LinkedHashSet" | "HashMap" | "LinkedHashMap" => &[Set, Hashed],
        "TreeSet" | "SortedSet" | "NavigableSet" => &[Set, Sorted],
        "TreeMap" | "SortedMap" | "NavigableMap" => &[Set, Sorted],
        _ => return None,
    })
}

impl Translator<'_> {
    pub fn var(&mut self, span: &Span, part: usize, facts: &[Fact]) -> Var {
        let var = self.facts.at(span, part);
        facts.iter().for_each(|&fact| self.facts.learn(var, fact));
        var
    }

    /// A string that is more than a name.
    pub fn spelt(&mut self) -> Ty {
        Ty::Text(self.var(&Span::default(), 0, &[Fact::Spelt]))
    }

    pub fn resolve(&mut self, written: &TypeName) -> Read<Ty> {
        let TypeName { qualifier, name, args, dimensions, span } = written;
        if let Some(dimensions) = dimensions.checked_sub(1) {
            let element = self.resolve(&TypeName { dimensions, ..written.clone() })?;
            let var = self.var(span, 3 + dimensions, &[Fact::List, Fact::Unequal]);
            return Ok(Ty::Many(var, element.into()));
        }
        let arg = |this: &mut Self, nth: usize| match args.get(nth) {
            Some(arg) => this.resolve(arg).map(Box::new),
            None => {
                let open = Ty::Open(this.facts.at(span, 1 + nth));
                Ok(this.seen(&open).into())
            }
        };
        let program = self.program;
        let is_javas = qualifier.starts_with("java.") || name == "List" && program.imports_list;
        let refuse = |why: &str| Err(Diagnostic::new(span, format!("the type `{name}`{why}")));
        if let Some(class) = program.class_named(name).filter(|_| !is_javas) {
            let own = &program.classes[class];
            return match (class, &own.nature, own.obstacle) {
                (LIST, ..) => {
                    let var = self.var(span, 0, &[Fact::List, Fact::Unequal, Fact::Children]);
                    let item =
                        args.first().map_or(Ok(Ty::Node(AST_NODE)), |it| self.resolve(it))?;
                    Ok(Ty::Many(var, item.into()))
                }
                (OPT, ..) => Ok(Ty::Opt(
                    args.first().map_or(Ok(Ty::Node(AST_NODE)), |it| self.resolve(it))?.into(),
                )),
                (_, Nature::Node, _) => Ok(Ty::Node(class)),
                (_, _, Some(why)) => refuse(&format!(", which {why}")),
                (_, Nature::Interface, _) if own.kinds.is_empty() => {
                    refuse(", which no node implements")
                }
                (_, Nature::Interface, _) => Ok(Ty::Node(class)),
                (_, Nature::Enum(_), _) => Ok(Ty::Enum(class)),
                (_, Nature::Value, _) => self.record(class).map(|_| Ty::Record(class)),
            };
        }
        Ok(match &**name {
            "void" => Ty::Void,
            "boolean" => Ty::Bool,
            "int" => INT,
            "long" => Ty::Int(Width::Long),
            "char" => Ty::Char,
            "Boolean" => Ty::Bool.boxed(),
            "Integer" => INT.boxed(),
            "Long" => Ty::Int(Width::Long).boxed(),
            "BigInteger" => Ty::Int(Width::Big).boxed(),
            "Character" => Ty::Char.boxed(),
            "String" if self.request.spells_all => self.spelt(),
            "String" => Ty::Text(self.facts.at(span, 0)),
            "StringBuilder" | "StringBuffer" => Ty::Builder,
            "Object" => *arg(self, 0)?,
            "Optional" => Ty::Opt(arg(self, 0)?),
            "Iterator" => Ty::Iterator(arg(self, 0)?),
            "Entry" => Ty::Entry(arg(self, 0)?, arg(self, 1)?),
            _ => match collection(name).map(|facts| self.var(span, 0, facts)) {
                Some(var) if name.ends_with("Map") => Ty::Map(var, arg(self, 0)?, arg(self, 1)?),
                Some(var) => Ty::Many(var, arg(self, 0)?),
                None => return refuse(""),
            },
        })
    }

    /// With what is known of its open parts.
    pub fn seen(&self, ty: &Ty) -> Ty {
        match ty {
            Ty::Open(var) => self.facts.held(*var).map_or(ty.clone(), |held| self.seen(held)),
            _ => ty.with_parts(|part| self.seen(part)),
        }
    }

    /// All tokens of one field have one type.
    pub fn token(&mut self, component: &Component) -> Read<Ty> {
        let field = self.names.field(component);
        let mut all = self.program.classes.iter().flat_map(|class| &class.components);
        let first = all.find(|one| {
            !one.is_built && one.name == component.name && self.names.field(one) == field
        });
        let ty = self.resolve(&first.unwrap_or(component).ty)?;
        match ty.bare() {
            Ty::Bool | Ty::Int(_) | Ty::Char | Ty::Text(_) | Ty::Enum(_) => Ok(ty),
            Ty::Many(var, item)
                if self.facts.has(*var, Fact::List)
                    && matches!(item.bare(), Ty::Bool | Ty::Int(Width::Big) | Ty::Text(_)) =>
            {
                Ok(ty)
            }
            _ => Err(Diagnostic::new(
                &component.ty.span,
                format!("a token of the type `{}`", component.ty.name),
            )),
        }
    }

    pub fn slot(&mut self, ty: Ty, var: Var, may_build: bool) -> Slot {
        let ty = if self.facts.has(var, Fact::Built) { ty.built() } else { ty };
        let ty = if self.facts.has(var, Fact::Nullable) { ty.or_null() } else { ty };
        Slot { ty, var: Some(var), may_build }
    }

    /// The fields of a class whose objects are values.
    pub fn record(&mut self, class: ClassId) -> Read<Vec<(Symbol, Slot)>> {
        let own = &self.program.classes[class];
        let fields = own.fields.iter().filter(|field| !field.is_static);
        let why = match self.open_records.contains(&class) {
            true => Some("contains itself"),
            false => (fields.clone().count() == 0).then_some("has no fields"),
        };
        if let Some(why) = why {
            return Err(Diagnostic::new(
                &own.span,
                format!("the type `{}`, which {why}", own.name),
            ));
        }
        self.open_records.push(class);
        let slots = fields.enumerate().map(|(nth, field)| {
            let (ty, var) = (self.resolve(&field.ty)?, self.facts.at(&own.span, nth));
            Ok((field.name.replace('$', "_").into(), self.slot(ty, var, false)))
        });
        let slots = slots.collect();
        self.open_records.pop();
        self.needs.insert(Unit::Record(class));
        slots
    }

    /// Members of one family share all but the classes of their nodes.
    pub fn signature(&mut self, member: MemberId) -> Read<Signature> {
        let program = self.program;
        let family = program.family_of.get(&member).map(|&id| &program.families[id]);
        let head = &program.members[family.map_or(member, |family| family.head)];
        let (own, declared) =
            (&program.members[member], &program.members[program.declaration(member)]);
        let may_build = family.is_none_or(|family| !family.is_attribute);
        let mut slot = |nth: usize, shared: &TypeName, own: &TypeName| {
            let ty = self.resolve(shared)?.narrowed(&self.resolve(own)?);
            let var = self.facts.at(&head.span, nth);
            Ok(self.slot(ty, var, may_build))
        };
        let mut params: Vec<(Symbol, Slot)> = Vec::new();
        for (nth, ((name, shared), (_, own))) in head.params.iter().zip(&own.params).enumerate() {
            let is_taken = |it: &str| {
                OPERANDS.contains(&it)
                    || BOUND.contains(&it)
                    || params.iter().any(|one| *one.0 == *it)
            };
            params.push((names::unused(name, is_taken), slot(nth + 1, shared, own)?));
        }
        let [shared, result] =
            [head, declared].map(|one| one.result.as_ref().expect("it is declared"));
        let mut result = slot(0, shared, result)?;
        if matches!(own.role, Role::Constructor) {
            result.ty = result.ty.built();
        }
        let filled = params
            .iter()
            .position(|(_, slot)| slot.var.is_some_and(|var| self.facts.has(var, Fact::Filled)));
        Ok(Signature { params, result, filled })
    }

    /// Lets a value of one type flow to a place of another.
    pub fn fit(&mut self, have: &Ty, want: &Ty) -> Result<(), Misfit> {
        let (have, want) = (self.seen(have), self.seen(want));
        match (&have, &want) {
            (Ty::Open(a), Ty::Open(b)) => self.facts.unite(*a, *b),
            (Ty::Open(var), other) | (other, Ty::Open(var)) => {
                let is_itself =
                    |ty: &Ty| matches!(ty, Ty::Open(it) if self.facts.are_same(*it, *var));
                if other.any(&is_itself) || matches!(other, Ty::Null | Ty::Void | Ty::Maybe(_)) {
                    return Err(Misfit::Other);
                }
                self.facts.hold(*var, other.of_any_node().boxed())
            }
            (Ty::Text(a), Ty::Text(b)) => self.facts.unite(*a, *b),
            (Ty::Node(_), Ty::Node(_)) | (Ty::Term(_), Ty::Term(_)) => {}
            (Ty::Term(_), Ty::Node(_)) => return Err(Misfit::Unplaced),
            (Ty::Node(_), Ty::Term(_)) => return Err(Misfit::Taken),
            (Ty::Int(a), Ty::Int(b)) if a <= b => {}
            (Ty::Boxed(_), _) | (_, Ty::Boxed(_)) if have.bare() == want.bare() => {}
            (Ty::Boxed(inner), Ty::Int(_)) => return self.fit(inner, &want),
            (Ty::Many(a, _), Ty::Many(b, _)) | (Ty::Map(a, ..), Ty::Map(b, ..)) => {
                let has = |fact| self.facts.has(*a, fact) || self.facts.has(*b, fact);
                if has(Fact::List) && has(Fact::Set) {
                    return Err(Misfit::Other);
                }
                self.facts.unite(*a, *b)
            }
            (Ty::Opt(_), Ty::Opt(_)) | (Ty::Entry(..), Ty::Entry(..)) => {}
            (Ty::Iterator(_), Ty::Iterator(_)) | (Ty::Maybe(_), Ty::Maybe(_)) => {}
            _ if have == want => {}
            _ => return Err(Misfit::Other),
        }
        have.parts().into_iter().zip(want.parts()).try_for_each(|(have, want)| self.fit(have, want))
    }

    /// Makes all strings in a type more than names.
    pub fn spell(&mut self, ty: &Ty) {
        match self.seen(ty) {
            Ty::Text(var) => self.facts.learn(var, Fact::Spelt),
            Ty::Record(class) => self
                .record(class)
                .unwrap_or_default()
                .iter()
                .for_each(|(_, slot)| self.spell(&slot.ty)),
            other => other.parts().into_iter().for_each(|part| self.spell(part)),
        }
    }

    pub fn ag(&self, ty: &Ty) -> Ag {
        match self.seen(ty) {
            Ty::Void | Ty::Bool => Ag::Bool,
            Ty::Int(_) => Ag::Int,
            Ty::Text(var) if !self.facts.has(var, Fact::Spelt) && !self.request.spells_all => {
                Ag::Name
            }
            Ty::Text(_) | Ty::Char | Ty::Builder | Ty::Enum(_) => Ag::Str,
            Ty::Record(class) => Ag::Named(self.names.classes[class].clone(), Span::default()),
            Ty::Null | Ty::Node(_) | Ty::Open(_) => Ag::Node,
            Ty::Term(_) => Ag::Term,
            Ty::Opt(inner) | Ty::Maybe(inner) => self.ag(&inner).or_null(),
            Ty::Many(var, item) if self.facts.has(var, Fact::Set) => Ag::set(self.ag(&item)),
            Ty::Many(_, item) | Ty::Iterator(item) => Ag::list(self.ag(&item)),
            Ty::Map(_, key, value) => Ag::map(self.ag(&key), self.ag(&value)),
            Ty::Entry(key, value) => Ag::tuple([self.ag(&key), self.ag(&value)]),
            Ty::Boxed(inner) => self.ag(&inner),
        }
    }

    /// For a message.
    pub fn describe(&self, ty: &Ty) -> String {
        let named = |class: &ClassId| format!("`{}`", self.program.classes[*class].name);
        match self.seen(ty).bare() {
            Ty::Enum(class) | Ty::Record(class) | Ty::Node(class) | Ty::Term(class) => {
                return named(class);
            }
            Ty::Void => "`void`",
            Ty::Null => "`null`",
            Ty::Bool => "a Boolean",
            Ty::Int(_) => "a number",
            Ty::Char => "a character",
            Ty::Text(_) => "a string",
            Ty::Builder => "a `StringBuilder`",
            Ty::Opt(_) => "an option",
            Ty::Many(var, _) if self.facts.has(*var, Fact::Set) => "a set",
            Ty::Many(..) => "a list",
            Ty::Map(..) => "a map",
            Ty::Entry(..) => "an entry of a map",
            Ty::Iterator(_) => "an iterator",
            Ty::Open(_) | Ty::Boxed(_) | Ty::Maybe(_) => "an `Object`",
        }
        .into()
    }
}
