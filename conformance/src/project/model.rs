//! What a project's classes tell about themselves: kinds, components and attributes.

use super::answer::{Failure, How};
use agoracle_syntax::{Arity, Element, Field, Kind, KindId, Shape, Sort};
use agoracle_translate::jastadd::schema;
pub use agoracle_translate::jastadd::schema::Form;
use itertools::Itertools;
use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet};

pub type AttributeId = usize;

/// As the JVM sends it.
#[derive(Default, Deserialize)]
pub struct Classes {
    pub kinds: Vec<Class>,
    /// Each a name, and the types of the parameters.
    signatures: Vec<Vec<String>>,
    pub package: String,
    /// Which of `parse`, `print` and `install` the user's helper has.
    pub helps: BTreeSet<String>,
    pub helper_is_static: bool,
    /// The class that `parse` returns.
    pub parses: Option<String>,
    pub rewrites: bool,
    pub flushes: bool,
}

#[derive(Default, Deserialize)]
pub struct Class {
    pub name: String,
    pub parent: Option<String>,
    pub is_concrete: bool,
    interfaces: Vec<String>,
    pub components: Vec<Component>,
    /// Why its components are not known.
    pub problem: Option<String>,
    pub attributes: Vec<Declared>,
}

#[derive(Deserialize)]
pub struct Component {
    pub name: String,
    pub form: Form,
    /// Java's name for the class of the children, or for the token's type.
    pub class: String,
    /// Those of an enumeration.
    pub constants: Vec<String>,
}

#[derive(Deserialize)]
pub struct Declared {
    pub number: AttributeId,
    /// `SYN`, `INH`, `COLL`, or nothing for a plain method or an old class.
    pub mode: String,
    pub declared_at: Option<String>,
}

pub struct Attribute {
    pub name: String,
    pub params: Vec<Param>,
    /// Java's names for their types.
    pub types: Vec<String>,
    pub is_inherited: bool,
    pub is_collection: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Param {
    Text,
    Bool,
    Int,
    Node(Sort),
    /// Only a call that was seen can supply one.
    Other,
}

pub struct Model {
    pub classes: Classes,
    /// Every tree that the classes allow. A kind's number is that of its class.
    pub shape: Shape,
    pub attributes: Vec<Attribute>,
    /// For each kind, its own attributes and those of the classes above it.
    pub attributes_of: Vec<Vec<AttributeId>>,
    /// For each kind, itself and the classes above it.
    pub lines: Vec<Vec<KindId>>,
}

/// `String` for `java.lang.String`.
pub fn simple(class: &str) -> &str {
    class.rsplit('.').next().unwrap_or(class)
}

impl Component {
    /// What a token holds, if it is something that we can make.
    pub fn scalar(&self) -> Option<Element> {
        match simple(&self.class) {
            "String" => Some(Element::Name),
            "boolean" | "Boolean" => Some(Element::Bool),
            "int" | "Integer" | "long" | "Long" | "short" | "Short" | "byte" | "Byte"
            | "BigInteger" => Some(Element::Int),
            "char" | "Character" | "float" | "Float" | "double" | "Double" | "BigDecimal" => {
                Some(Element::Str)
            }
            _ => (!self.constants.is_empty()).then_some(Element::Str),
        }
    }
}

impl Model {
    pub fn parse(json: &str) -> Result<Model, String> {
        let classes: Classes = serde_json::from_str(json)
            .map_err(|error| format!("the JVM's account of the classes is unreadable: {error}"))?;
        Ok(Model::of(classes))
    }

    /// As far as `.ast` files tell, which is all about the kinds.
    pub fn declared_by(declarations: &[schema::Declaration]) -> Model {
        let component = |one: &schema::Component| Component {
            name: one.name.clone(),
            form: one.form,
            class: one.ty.name.clone(),
            constants: Vec::new(),
        };
        let class = |name: &str, parent: Option<&str>| Class {
            name: name.into(),
            parent: parent.map(Into::into),
            ..Class::default()
        };
        let kinds = declarations.iter().map(|one| Class {
            is_concrete: !one.is_abstract,
            components: one.components.iter().filter(|it| !it.is_built).map(component).collect(),
            ..class(&one.name, one.parent.as_deref().or(Some("ASTNode")))
        });
        let kinds = kinds.chain([class("ASTNode", None)]).collect();
        Model::of(Classes { kinds, ..Classes::default() })
    }

    fn of(classes: Classes) -> Model {
        let numbers: BTreeMap<&str, KindId> =
            classes.kinds.iter().map(|one| &*one.name).zip(0..).collect();
        let above =
            |kind: &KindId| numbers.get(&**classes.kinds[*kind as usize].parent.as_ref()?).copied();
        let all = 0..classes.kinds.len() as KindId;
        let lines = all.map(|kind| std::iter::successors(Some(kind), above).collect()).collect();
        let empty = Sort { name: "".into(), kinds: Vec::new() };
        let shape = Shape { kinds: Vec::new(), sorts: Vec::new(), start: empty };
        let mut model =
            Model { classes, shape, attributes: Vec::new(), attributes_of: Vec::new(), lines };
        model.shape.kinds = model.classes.kinds.iter().map(|class| model.kind(class)).collect();
        model.attributes =
            (0..model.classes.signatures.len()).map(|id| model.attribute(id)).collect();
        let inherited = |kind: usize| model.declared(kind as KindId).map(|(_, one)| one.number);
        let by_name = |id: &AttributeId| (&model.attributes[*id].name, *id);
        let of_kind = |kind: usize| inherited(kind).sorted_by_key(by_name).dedup().collect();
        model.attributes_of = (0..model.lines.len()).map(of_kind).collect();
        model
    }

    pub fn class(&self, kind: KindId) -> &Class {
        &self.classes.kinds[kind as usize]
    }

    /// The attributes of a kind, each with the class that has it, the nearest first.
    pub fn declared(&self, kind: KindId) -> impl Iterator<Item = (&Class, &Declared)> {
        let classes = self.lines[kind as usize].iter().map(|&above| self.class(above));
        classes.flat_map(|class| class.attributes.iter().map(move |one| (class, one)))
    }

    /// The concrete kinds of a class or an interface, by Java's name for it.
    pub fn sort(&self, class: &str) -> Sort {
        let is_ours =
            class.strip_prefix(&self.classes.package).map(|rest| rest.trim_start_matches('.'));
        let own = is_ours.filter(|name| !name.contains('.')).unwrap_or(class);
        let fits = |&above: &KindId| {
            self.class(above).name == own
                || self.class(above).interfaces.iter().any(|one| one == class)
        };
        let kinds = (0..).zip(&self.lines);
        let kinds =
            kinds.filter(|(kind, line)| self.class(*kind).is_concrete && line.iter().any(fits));
        Sort { name: simple(class).into(), kinds: kinds.map(|(kind, _)| kind).collect() }
    }

    fn kind(&self, class: &Class) -> Kind {
        let field = |one: &Component| Field {
            name: one.name.as_str().into(),
            element: match one.form {
                Form::Token => one.scalar().unwrap_or(Element::Str),
                _ => Element::Child(self.sort(&one.class)),
            },
            arity: match one.form {
                Form::List => Arity::Many,
                Form::Opt => Arity::Optional,
                Form::Child | Form::Token => Arity::One,
            },
        };
        Kind {
            name: class.name.as_str().into(),
            fields: class.components.iter().map(field).collect(),
        }
    }

    fn attribute(&self, id: AttributeId) -> Attribute {
        let (name, types) = self.classes.signatures[id].split_first().expect("there is a name");
        let param = |class: &String| match simple(class) {
            "String" => Param::Text,
            "boolean" | "Boolean" => Param::Bool,
            "int" | "Integer" | "long" | "Long" => Param::Int,
            _ => Some(self.sort(class))
                .filter(|sort| !sort.kinds.is_empty())
                .map_or(Param::Other, Param::Node),
        };
        let declarations = self.classes.kinds.iter().flat_map(|class| &class.attributes);
        let modes = declarations.filter(|one| one.number == id).map(|one| &*one.mode).collect_vec();
        Attribute {
            name: name.clone(),
            params: types.iter().map(param).collect(),
            types: types.to_vec(),
            is_inherited: modes.contains(&"INH"),
            is_collection: modes.contains(&"COLL"),
        }
    }

    pub fn attribute_names(&self) -> impl Iterator<Item = &str> {
        self.attributes.iter().map(|one| &*one.name)
    }

    /// The attribute that JastAdd made this method for.
    pub fn attribute_in<'a>(&'a self, method: &str) -> Option<&'a str> {
        let method = method.strip_suffix("_compute").unwrap_or(method);
        let is_made = ["Define_", "collect_contributors_", "contributeTo_", "survey_"]
            .iter()
            .any(|prefix| method.starts_with(prefix));
        let is_for = |name: &&str| match method.strip_suffix(name) {
            Some(rest) => rest.is_empty() || is_made && rest.ends_with('_'),
            None => false,
        };
        self.attribute_names().filter(is_for).max_by_key(|name| name.len())
    }
}

impl Attribute {
    /// Whether the failure only says that this attribute is not defined at that node.
    pub fn is_undefined(&self, failure: &Failure) -> bool {
        matches!(&failure.how, How::Undefined(lacking) if self.is_inherited && lacking.ends_with(&self.name))
    }

    /// `lookup(String)`
    pub fn signature(&self) -> String {
        format!("{}({})", self.name, self.types.iter().map(|one| simple(one)).join(", "))
    }
}
