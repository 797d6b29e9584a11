//! What a generated grammar declares, settled before any equation is written.
//!
//! A definition reads earlier ones anywhere, and itself only in one direction through the tree.
//! So evaluation ends, except where a circular group or a reckless read says otherwise.

use super::schema::{Kinds, Schema};
use crate::trees::Choices;
use agoracle_syntax::ag::ast::AttrKeyword;
use agoracle_syntax::features::{Feature, Features};
use agoracle_syntax::{Symbol, Type};
use arbitrary::Unstructured;

pub struct Outline {
    pub features: Features,
    pub schema: Schema,
    /// The few types that this grammar favours, so that its parts fit together.
    pub palette: Vec<Type>,
    /// Each named tree, with the kind of its root.
    pub trees: Vec<(Symbol, usize)>,
    pub signatures: Vec<Signature>,
}

pub struct Signature {
    pub name: Symbol,
    pub form: Form,
    pub params: Vec<Type>,
    pub ty: Type,
    /// Where it has an arm.
    pub domain: Kinds,
    pub uncached: bool,
    pub circular: bool,
    /// Whether it has a value throughout its domain, with no error and no cycle.
    pub safe: bool,
    /// Whether it reads itself at earlier nodes of the preorder, as against at descendants.
    pub upward: bool,
    pub group: Option<Group>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Attribute(AttrKeyword),
    Graft,
    Collection,
    Function,
    /// A circular attribute that negates itself.
    Oscillator,
}

/// Attributes that read each other freely, but only in monotone ways.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Group {
    /// The index of the first member.
    pub first: usize,
    /// Its equations may `fail`. They then demand more as values rise and never less, so whether
    /// a failure is reached does not depend on the order of iteration.
    pub failing: bool,
    /// Its cycles stay at one node, so its values at descendants are final and free to use.
    pub local: bool,
    /// All are Booleans that start from `true`.
    pub descending: bool,
}

impl Outline {
    pub fn generate(dice: &mut Unstructured, features: Features, most: usize) -> Outline {
        let has = |feature| features.contains(&feature);
        let rooted = dice.percent(if has(Feature::Inherited) { 65 } else { 15 });
        let recursive = has(Feature::DeepTrees) || dice.percent(70);
        let schema = Schema::generate(dice, rooted, recursive, has(Feature::Strings));
        let names = &["t", "u"][..if has(Feature::NamedTrees) { dice.between(1, 2) } else { 0 }];
        let inner = schema.all().kinds.count_ones() as usize;
        let trees = names.iter().map(|&name| (name.into(), dice.below(inner))).collect();
        let mut outline = Outline { features, schema, palette: vec![], trees, signatures: vec![] };
        outline.palette = (0..dice.between(2, 4)).map(|_| outline.fresh_type(dice, 2)).collect();

        let count = dice.between(most.min(2), most);
        if outline.has(Feature::DeepTrees) {
            outline.palette = vec![dice.pick(&[Type::Int, Type::Node, Type::Bool]).clone()];
            outline.add_attribute(dice);
        }
        while outline.signatures.len() < count {
            outline.add(dice);
        }
        // Something must read a function or a graft, or little would come of it.
        let last = outline.signatures.last().map(|one| one.form);
        if matches!(last, Some(Form::Function | Form::Graft)) {
            outline.add_attribute(dice);
        }
        outline
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn weight(&self, feature: Feature, weight: usize) -> usize {
        if self.has(feature) { weight } else { 0 }
    }

    pub fn some_type(&self, dice: &mut Unstructured) -> Type {
        if dice.percent(15) { self.fresh_type(dice, 1) } else { dice.pick(&self.palette).clone() }
    }

    fn fresh_type(&self, dice: &mut Unstructured, depth: usize) -> Type {
        let nested = usize::from(depth > 0);
        let [strings, rationals] =
            [Feature::Strings, Feature::Rationals].map(|f| self.weight(f, 6));
        let [sets, maps] = [Feature::Sets, Feature::Maps].map(|f| self.weight(f, 6 * nested));
        let choice =
            dice.weighted(&[8, 3, 6, 2, strings, rationals, 6 * nested, nested, sets, maps]);
        let mut inner = || self.fresh_type(dice, depth.saturating_sub(1));
        match choice {
            0 => Type::Int,
            1 => Type::Bool,
            2 => Type::Node,
            3 => Type::Name,
            4 => Type::Str,
            5 => Type::Rat,
            6 => Type::list(inner()),
            7 => Type::tuple([inner(), inner()]),
            8 => Type::set(inner()),
            _ => Type::map(inner(), inner()),
        }
    }

    fn add(&mut self, dice: &mut Unstructured) {
        let groups = self.signatures.iter().filter(|one| one.circular).count();
        let weights = [
            12,
            2,
            self.weight(Feature::Grafts, if self.signatures.len() < 2 { 10 } else { 3 }),
            self.weight(Feature::Collections, 5),
            self.weight(Feature::Circular, if groups == 0 { 14 } else { 3 }),
            self.weight(Feature::Circular, self.weight(Feature::Errors, dice.below(8) / 7)),
        ];
        match dice.weighted(&weights) {
            0 => self.add_attribute(dice),
            1 => self.add_function(dice),
            2 => self.add_graft(dice),
            3 => self.add_collection(dice),
            4 => self.add_group(dice),
            _ => {
                let blank = self.blank(dice, Form::Oscillator, Type::Bool);
                self.signatures.push(Signature { circular: true, safe: false, ..blank });
            }
        }
    }

    fn blank(&self, dice: &mut Unstructured, form: Form, ty: Type) -> Signature {
        let may_fail = self.has(Feature::Errors) || self.has(Feature::Cycles);
        let name = ["a", "b", "c", "d", "e", "f", "g", "h", "j", "k"][self.signatures.len()];
        Signature {
            name: name.into(),
            form,
            params: vec![],
            ty,
            domain: self.schema.everything(),
            uncached: false,
            circular: false,
            safe: !(may_fail && dice.percent(55)),
            upward: false,
            group: None,
        }
    }

    fn params(&self, dice: &mut Unstructured) -> Vec<Type> {
        let count = if self.has(Feature::Parameters) { dice.weighted(&[4, 4, 1]) } else { 0 };
        let param = |_| match dice.below(6) {
            0 => Type::Int,
            1 => Type::Name,
            2 | 3 => Type::Node,
            4 => Type::list(dice.pick(&[Type::Node, Type::Int, Type::Name]).clone()),
            _ => self.some_type(dice),
        };
        (0..count).map(param).collect()
    }

    fn add_attribute(&mut self, dice: &mut Unstructured) {
        let can_inherit = self.schema.root != 0 || self.has(Feature::Errors) && dice.percent(20);
        let inherited = self.weight(Feature::Inherited, 4 * usize::from(can_inherit));
        let keywords = [AttrKeyword::Syn, AttrKeyword::Attr, AttrKeyword::Inh];
        let keyword =
            keywords[dice.weighted(&[3, 1 + self.weight(Feature::Inherited, 3), inherited])];
        let ty = self.some_type(dice);
        let blank = self.blank(dice, Form::Attribute(keyword), ty);
        let is_inherited = keyword == AttrKeyword::Inh;
        self.signatures.push(Signature {
            params: self.params(dice),
            domain: match keyword {
                AttrKeyword::Inh => self.schema.all().kinds,
                _ if dice.percent(20) => dice.pick(&self.schema.classes).kinds,
                _ => blank.domain,
            },
            uncached: self.has(Feature::Uncached) && dice.percent(40),
            safe: blank.safe && !(is_inherited && self.schema.root == 0),
            upward: is_inherited || dice.percent(if keyword == AttrKeyword::Syn { 20 } else { 60 }),
            ..blank
        });
    }

    fn add_function(&mut self, dice: &mut Unstructured) {
        let builds = self.has(Feature::Grafts) && dice.percent(30);
        let ty = if builds { Type::Term } else { self.some_type(dice) };
        let first = dice.pick(&[Type::list(Type::Node), Type::Node, Type::Int]).clone();
        let second = dice.percent(50).then(|| self.some_type(dice));
        let params = [first].into_iter().chain(second).collect();
        self.signatures.push(Signature { params, ..self.blank(dice, Form::Function, ty) });
    }

    fn add_graft(&mut self, dice: &mut Unstructured) {
        let blank = self.blank(dice, Form::Graft, Type::Node);
        // Nothing is grafted on `Root`, whose children alone start each inherited attribute.
        let domain = self.schema.all().kinds;
        self.signatures.push(Signature { params: self.params(dice), domain, ..blank });
    }

    fn add_collection(&mut self, dice: &mut Unstructured) {
        let element = if dice.percent(50) { Type::Node } else { self.some_type(dice) };
        let as_set = self.has(Feature::Sets) && dice.percent(50);
        let ty = match as_set || !self.has(Feature::CollectionOrder) {
            true if self.has(Feature::Sets) => Type::set(element),
            true => return,
            false => Type::list(element),
        };
        let uncached = self.has(Feature::Uncached) && dice.percent(25);
        self.signatures.push(Signature { uncached, ..self.blank(dice, Form::Collection, ty) });
    }

    fn add_group(&mut self, dice: &mut Unstructured) {
        let failing = self.has(Feature::Errors) && dice.percent(45);
        let group = Group {
            first: self.signatures.len(),
            failing,
            local: dice.percent(15),
            descending: !failing && dice.percent(10),
        };
        let count = 1 + dice.weighted(&[2, 4, 2]);
        let surely_circular = dice.below(count);
        for member in 0..count {
            let sets = self.weight(Feature::Sets, 5);
            let same = if member > 0 { 10 } else { 0 };
            let ty = match if group.descending { 0 } else { dice.weighted(&[3, 4, same, sets]) } {
                0 => Type::Bool,
                1 => Type::Int,
                2 => self.signatures[group.first].ty.clone(),
                _ => Type::set(dice.pick(&[Type::Int, Type::Node, Type::Name]).clone()),
            };
            let may_collect = matches!(ty, Type::Set(_)) && self.has(Feature::Collections);
            let collects = may_collect && !group.local && dice.percent(35);
            let form = if collects { Form::Collection } else { Form::Attribute(AttrKeyword::Attr) };
            let plain =
                member != surely_circular && self.has(Feature::MixedCycles) && dice.percent(60);
            let takes = !collects && self.has(Feature::Parameters) && dice.percent(30);
            let param = takes.then(|| dice.pick(&[Type::Int, Type::Name, Type::Node]).clone());
            self.signatures.push(Signature {
                params: param.into_iter().collect(),
                uncached: plain && self.has(Feature::Uncached) && dice.percent(30),
                circular: !plain,
                safe: !failing,
                group: Some(group),
                ..self.blank(dice, form, ty)
            });
        }
    }
}
