//! The classes of a project with their aspects woven in, as JastAdd does it.

use super::Sources;
use super::read::aspects::{Aspects, Field, Getter, Member, Role};
use super::read::schema::{self, Component, Form};
use super::read::tokens::{Read, TypeName};
use agoracle_syntax::read::extension;
use agoracle_syntax::{Diagnostic, Span};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::path::Path;

pub type ClassId = usize;
pub type MemberId = usize;
pub type FamilyId = usize;

pub const AST_NODE: ClassId = 0;
pub const LIST: ClassId = 1;
pub const OPT: ClassId = 2;
/// What JastAdd puts between a node and its nonterminal attributes that have parameters.
pub const PROXY: ClassId = 3;
pub const CONTAINERS: [ClassId; 3] = [LIST, OPT, PROXY];

#[derive(Default)]
pub struct Class {
    pub name: String,
    pub nature: Nature,
    pub is_concrete: bool,
    /// Whether it is a class without fields, whose constants are its only objects.
    pub imitates_enum: bool,
    pub components: Vec<Component>,
    /// Itself and all that it extends and implements, in the order in which members are sought.
    pub line: Vec<ClassId>,
    /// The concrete classes of nodes that it stands for.
    pub kinds: Vec<ClassId>,
    pub members: Vec<MemberId>,
    pub fields: Vec<Field>,
    pub outer: Option<ClassId>,
    /// What keeps its objects from being translated.
    pub obstacle: Option<&'static str>,
    pub span: Span,
    pub comment: Vec<String>,
    pub supertypes: Vec<ClassId>,
}

#[derive(Default, PartialEq)]
pub enum Nature {
    #[default]
    Node,
    Interface,
    Value,
    Enum(Vec<String>),
}

/// The members of nodes that become one attribute: those that override each other, and others of
/// the same name and types.
pub struct Family {
    /// The declaration that gives the types.
    pub head: MemberId,
    pub members: Vec<MemberId>,
    pub is_attribute: bool,
}

#[derive(Default)]
pub struct Program {
    pub classes: Vec<Class>,
    pub members: Vec<Member>,
    pub families: Vec<Family>,
    pub family_of: BTreeMap<MemberId, FamilyId>,
    /// What each refinement replaces.
    pub refined: BTreeMap<MemberId, MemberId>,
    pub rewrites: Vec<MemberId>,
    pub imports_list: bool,
    named: BTreeMap<String, ClassId>,
}

impl Program {
    pub fn read(sources: &Sources) -> Read<Program> {
        let (grammars, code): (Vec<_>, Vec<_>) =
            sources.aspects.iter().partition(|one| extension(Path::new(&one.name)) == "ast");
        let mut aspects = Aspects::default();
        code.into_iter().try_for_each(|one| aspects.read(one))?;
        let mut program = Program { imports_list: aspects.imports_list, ..Program::default() };
        for usual in ["ASTNode", "List", "Opt"] {
            let flag = format!("--{usual}=");
            let chosen = sources.flags.iter().find_map(|word| word.strip_prefix(&flag));
            program.add(Class { name: chosen.unwrap_or(usual).into(), ..Class::default() });
        }
        program.add(Class { name: "NtaProxy".into(), ..Class::default() });
        let mut parents = Vec::new();
        for one in schema::read(grammars)? {
            let schema::Declaration { name, parent, is_abstract, components, span, comment } = one;
            let is_concrete = !is_abstract;
            parents.push(parent);
            program.add(Class { name, is_concrete, components, span, comment, ..Class::default() });
        }
        for (id, parent) in (1..).zip([None, None, None].into_iter().chain(parents)) {
            let span = &program.classes[id].span;
            let parent = parent.map_or(Ok(AST_NODE), |name| program.known(&name, span))?;
            program.classes[id].supertypes.push(parent);
            program.classes[id].is_concrete |= CONTAINERS.contains(&id);
        }
        program.add_getters()?;
        program.read_java(sources, &mut aspects);
        program.add_types(&mut aspects);
        program.relate();
        program.add_members(aspects)?;
        program.group()?;
        Ok(program)
    }

    fn add(&mut self, class: Class) {
        self.named.insert(class.name.clone(), self.classes.len());
        self.classes.push(class);
    }

    pub fn class_named(&self, name: &str) -> Option<ClassId> {
        self.named.get(name).copied()
    }

    pub fn known(&self, name: &str, span: &Span) -> Read<ClassId> {
        let unknown = || Diagnostic::new(span, format!("no class `{name}` is declared"));
        self.class_named(name).ok_or_else(unknown)
    }

    pub fn class_of(&self, member: MemberId) -> ClassId {
        self.named[&self.members[member].class]
    }

    pub fn is_below(&self, class: ClassId, above: ClassId) -> bool {
        self.classes[class].line.contains(&above)
            || above == AST_NODE && self.classes[class].nature == Nature::Interface
    }

    /// How many classes of nodes it is or extends. An interface counts as its first implementer.
    pub fn depth(&self, class: ClassId) -> usize {
        let classes = |it: ClassId| {
            self.classes[it]
                .line
                .iter()
                .filter(|&&it| self.classes[it].nature == Nature::Node)
                .count()
        };
        let below = (0..self.classes.len()).filter(|&it| self.classes[it].line.contains(&class));
        below.map(classes).filter(|&count| count > 0).min().unwrap_or(0)
    }

    pub fn holds_nodes(&self, class: ClassId) -> bool {
        matches!(self.classes[class].nature, Nature::Node | Nature::Interface)
    }

    /// Adds the plain classes beside the aspects. One that cannot be read stays unknown.
    fn read_java(&self, sources: &Sources, aspects: &mut Aspects) {
        for source in sources.java {
            let mut file = Aspects::default();
            let is_new = |name: &String| {
                self.class_named(name).is_none() && aspects.types.iter().all(|it| it.name != *name)
            };
            if file.read(source).is_ok()
                && file.types.iter().all(|one| is_new(&one.name))
                && file.members.iter().all(|one| file.types.iter().any(|it| it.name == one.class))
            {
                aspects.types.extend(file.types);
                aspects.members.extend(file.members);
                aspects.fields.extend(file.fields);
                aspects.supertypes.extend(file.supertypes);
            }
        }
    }

    fn add_types(&mut self, aspects: &mut Aspects) {
        for one in aspects.types.drain(..) {
            let outer = one.outer.and_then(|name| self.class_named(&name));
            match self.class_named(&one.name) {
                // A class of nodes may be opened again.
                Some(id) if self.classes[id].nature == Nature::Node && outer.is_none() => {}
                Some(id) => self.classes[id].obstacle = Some("shares its name with another class"),
                None => self.add(Class {
                    name: one.name,
                    nature: match one.constants {
                        Some(constants) => Nature::Enum(constants),
                        None if one.is_interface => Nature::Interface,
                        None => Nature::Value,
                    },
                    outer,
                    obstacle: one.obstacle.filter(|_| !one.is_interface),
                    span: one.span,
                    comment: one.comment,
                    ..Class::default()
                }),
            }
        }
        for (class, above) in &aspects.supertypes {
            let Some((class, above)) = self.class_named(class).zip(self.class_named(above)) else {
                continue;
            };
            match (self.holds_nodes(class), &self.classes[above].nature) {
                (true, Nature::Interface) => self.classes[class].supertypes.insert(0, above),
                (false, Nature::Interface) => {
                    self.classes[above].obstacle = Some("has objects that are not nodes")
                }
                (false, Nature::Value) => self.classes[above].obstacle = Some("has subclasses"),
                _ => {}
            }
        }
    }

    fn relate(&mut self) {
        for id in 0..self.classes.len() {
            let (mut line, mut pending) = (Vec::new(), vec![id]);
            while let Some(next) = pending.pop() {
                if !line.contains(&next) {
                    line.push(next);
                    pending.extend(self.classes[next].supertypes.iter().rev());
                }
            }
            self.classes[id].line = line;
        }
        // `.ag` has no empty sort, so a class that children must be of is then a kind itself.
        let children = self.classes.iter().flat_map(|class| &class.components);
        let held = children.filter_map(|one| self.class_named(&one.ty.name)).collect_vec();
        for id in (0..self.classes.len()).sorted_by_key(|&id| !self.classes[id].is_concrete) {
            let class = &mut self.classes[id];
            class.is_concrete |=
                class.nature == Nature::Node && class.kinds.is_empty() && held.contains(&id);
            for above in if class.is_concrete { class.line.clone() } else { Vec::new() } {
                self.classes[above].kinds.push(id);
            }
        }
    }

    fn add_getters(&mut self) -> Read<()> {
        for id in 0..self.classes.len() {
            for (nth, one) in self.classes[id].components.clone().into_iter().enumerate() {
                let (name, span) = (&one.name, &one.ty.span);
                let [int, truth] = ["int", "boolean"].map(|ty| TypeName::plain(ty, span));
                let holder = |class: ClassId| TypeName {
                    args: vec![one.ty.clone()],
                    ..TypeName::plain(&self.classes[class].name, span)
                };
                let mut getters = match one.form {
                    Form::Child | Form::Token => {
                        vec![(one.getter(), Getter::Whole, one.ty.clone())]
                    }
                    Form::Opt => vec![
                        (one.getter(), Getter::Whole, holder(OPT)),
                        (format!("get{name}"), Getter::Content, one.ty.clone()),
                        (format!("has{name}"), Getter::Has, truth),
                    ],
                    Form::List => vec![
                        (one.getter(), Getter::Whole, holder(LIST)),
                        (format!("get{name}s"), Getter::Alias, holder(LIST)),
                        (format!("get{name}"), Getter::Element, one.ty.clone()),
                        (format!("getNum{name}"), Getter::Count, int.clone()),
                        (format!("has{name}"), Getter::Has, truth),
                    ],
                };
                if one.form != Form::Token {
                    self.known(&one.ty.name, span)?;
                }
                for (name, getter, ty) in getters.drain(usize::from(one.is_built)..) {
                    let role = Role::Getter(nth, getter);
                    let member = Member::new(&self.classes[id].name, &name, role, span.clone());
                    let index = (getter == Getter::Element).then(|| ("i".into(), int.clone()));
                    let params = Vec::from_iter(index);
                    self.members.push(Member { params, result: Some(ty), ..member });
                }
            }
        }
        Ok(())
    }

    fn add_members(&mut self, aspects: Aspects) -> Read<()> {
        for field in aspects.fields {
            let class = self.known(&field.class, &field.ty.span)?;
            self.classes[class].fields.push(field);
        }
        for class in self.classes.iter_mut().filter(|it| it.nature == Nature::Value) {
            let made = format!("new {}()", class.name);
            let is_constant = |it: &Field| {
                it.is_static
                    && it.is_final
                    && it.initial.as_ref().is_some_and(|code| code.span.text() == made)
            };
            if !class.fields.is_empty() && class.fields.iter().all(is_constant) {
                class.nature = Nature::Enum(class.fields.drain(..).map(|it| it.name).collect());
                class.imitates_enum = true;
            }
        }
        self.members.extend(aspects.members);
        // What an aspect says comes before what is generated.
        let is_getter = |id: &MemberId| matches!(self.members[*id].role, Role::Getter(..));
        let (mut pending, plain): (Vec<_>, Vec<_>) = (0..self.members.len())
            .sorted_by_key(is_getter)
            .partition(|&id| self.members[id].refines.is_some());
        for &id in plain.iter().chain(&pending) {
            self.known(&self.members[id].class, &self.members[id].span)?;
        }
        for id in plain {
            let class = self.class_of(id);
            self.classes[class].members.push(id);
        }
        while let Some((at, place)) =
            pending.iter().enumerate().find_map(|(at, &id)| Some((at, self.place_of_refined(id)?)))
        {
            let id = pending.remove(at);
            let class = self.class_of(id);
            self.refined.insert(id, std::mem::replace(&mut self.classes[class].members[place], id));
        }
        // A generated method may be refined too, though its code is not known.
        for id in pending {
            let Member { role, span, refines, .. } = &self.members[id];
            if matches!(role, Role::Equation | Role::InhEquation { .. }) {
                let aspect = refines.as_deref().unwrap_or_default();
                return Err(Diagnostic::new(
                    span,
                    format!("`{aspect}` has no such equation left to refine"),
                ));
            }
            let class = self.class_of(id);
            self.classes[class].members.insert(0, id);
        }
        let is_rewrite = |id: &MemberId| matches!(self.members[*id].role, Role::Rewrite { .. });
        self.rewrites = (0..self.members.len()).filter(is_rewrite).collect();
        Ok(())
    }

    fn place_of_refined(&self, id: MemberId) -> Option<usize> {
        let new = &self.members[id];
        self.classes[self.class_of(id)].members.iter().position(|&other| {
            let old = &self.members[other];
            let file = old.span.source().and_then(|file| Path::new(&file.name).file_stem());
            let is_alike = match (&old.role, &new.role) {
                (Role::InhEquation { child, .. }, Role::InhEquation { child: own, .. }) => {
                    child == own
                }
                (old, new) => std::mem::discriminant(old) == std::mem::discriminant(new),
            };
            let is_named =
                |name: &String| old.aspect == *name || file.is_some_and(|it| it == &**name);
            is_alike && self.is_same_call(id, other) && new.refines.as_ref().is_some_and(is_named)
        })
    }

    pub fn is_same_call(&self, one: MemberId, other: MemberId) -> bool {
        let [one, other] = [one, other].map(|id| &self.members[id]);
        one.name == other.name && one.erased_params().eq(other.erased_params())
    }

    /// The members of a class and of those above it that can be called by a name, the nearest first.
    pub fn callable<'a>(&'a self, class: ClassId, name: &'a str) -> impl Iterator<Item = MemberId> {
        let all = self.classes[class].line.iter().flat_map(|&above| &self.classes[above].members);
        all.copied()
            .filter(move |&id| self.members[id].name == name && self.members[id].is_callable())
    }

    /// With the class that declares it.
    pub fn field(&self, class: ClassId, name: &str) -> Option<(ClassId, &Field)> {
        let own = |&above: &ClassId| {
            Some((above, self.classes[above].fields.iter().find(|it| it.name == name)?))
        };
        self.classes[class].line.iter().find_map(own)
    }

    /// The name by which an inherited equation knows the index of its child.
    pub fn index_of(&self, id: MemberId) -> Option<&str> {
        let Role::InhEquation { child, index } = &self.members[id].role else { return None };
        let mut components = self.classes[self.class_of(id)].components.iter();
        let is_list = components
            .any(|it| it.form == Form::List && !it.is_built && *child == format!("get{}", it.name));
        index.as_deref().filter(|_| is_list || child == "getChild")
    }

    /// What runs when a member is called on an object of a class.
    pub fn implementation(&self, class: ClassId, like: MemberId) -> Option<MemberId> {
        let alike = self.callable(class, &self.members[like].name).filter(|&id| {
            let Member { role, code, .. } = &self.members[id];
            let is_abstract = matches!(role, Role::Syn { .. })
                || matches!(role, Role::Method { .. }) && code.is_none();
            !is_abstract && self.is_same_call(id, like)
        });
        alike.min_by_key(|&id| {
            matches!(self.members[id].role, Role::Method { is_default: true, .. })
        })
    }

    /// Where the types and the modifiers of a member are written.
    pub fn declaration(&self, id: MemberId) -> MemberId {
        let member = &self.members[id];
        let is_syn = |other: &MemberId| {
            matches!(self.members[*other].role, Role::Syn { .. }) && self.is_same_call(id, *other)
        };
        let found = match &member.role {
            Role::Equation => self.callable(self.class_of(id), &member.name).find(is_syn),
            Role::InhEquation { .. } => self.family_of.get(&id).map(|&it| self.families[it].head),
            Role::Contribution(to) => self.class_named(&to.collector).and_then(|collector| {
                let mut all = self.callable(collector, &member.name);
                all.find(|&it| matches!(self.members[it].role, Role::Coll { .. }))
            }),
            _ => None,
        };
        found.unwrap_or(id)
    }

    /// Whether it is, or is an equation of, a nonterminal attribute.
    pub fn is_built(&self, id: MemberId) -> bool {
        let (member, class) = (&self.members[id], &self.classes[self.class_of(id)]);
        let is_its = |one: &Component| {
            one.is_built && one.form != Form::Token && one.getter() == member.name
        };
        match self.members[self.declaration(id)].role {
            Role::Syn { is_built: true } => true,
            Role::Syn { .. } | Role::Inh => {
                member.params.is_empty() && class.components.iter().any(is_its)
            }
            _ => false,
        }
    }

    /// Alike for types that `.ag` does not tell apart.
    fn outline(&self, ty: &TypeName) -> String {
        let class = self.class_named(&ty.name).filter(|class| !CONTAINERS.contains(class));
        let name = if class.is_some_and(|class| self.holds_nodes(class)) { "" } else { &ty.name };
        format!(
            "{name}<{}>{}",
            ty.args.iter().map(|arg| self.outline(arg)).join(","),
            ty.dimensions
        )
    }

    fn belong_together(&self, one: MemberId, other: MemberId) -> bool {
        let [a, b] = [one, other].map(|id| self.class_of(id));
        let describe = |id: MemberId| {
            let declared = &self.members[self.declaration(id)];
            let types = declared.result.iter().chain(declared.params.iter().map(|it| &it.1));
            let is_getter = matches!(declared.role, Role::Getter(..));
            (!is_getter)
                .then(|| (declared.is_attribute(), types.map(|ty| self.outline(ty)).join(" ")))
        };
        self.is_below(a, b)
            || self.is_below(b, a)
            || self.classes[a].kinds.iter().any(|&kind| self.is_below(kind, b))
            || describe(one).is_some_and(|own| Some(own) == describe(other))
    }

    fn group(&mut self) -> Read<()> {
        let of_nodes = (0..self.classes.len()).filter(|&class| self.holds_nodes(class));
        let live =
            of_nodes.flat_map(|class| self.classes[class].members.clone()).sorted().collect_vec();
        let mut by_call: BTreeMap<_, Vec<Vec<MemberId>>> = BTreeMap::new();
        for &id in live.iter().filter(|&&id| self.members[id].is_dispatched()) {
            let member = &self.members[id];
            let groups =
                by_call.entry((&member.name, member.erased_params().collect_vec())).or_default();
            let joins =
                |group: &mut Vec<_>| group.iter().any(|&other| self.belong_together(id, other));
            let joined = groups.extract_if(.., joins).flatten().chain([id]).sorted().collect();
            groups.push(joined);
        }
        let family = |members: Vec<MemberId>| {
            let rank = |id: &&MemberId| match &self.members[**id] {
                Member { result: None, .. } => (2, 0),
                Member { role: Role::Getter(..), .. } => (1, 0),
                _ => (0, self.classes[self.class_of(**id)].line.len()),
            };
            let head = *members.iter().min_by_key(rank).expect("no group is empty");
            let is_attribute = members.iter().any(|&id| self.members[id].is_attribute());
            Family { head, members, is_attribute }
        };
        let families = by_call.into_values().flatten().map(family);
        let first_written = |family: &Family| {
            let mut members = family.members.iter().copied();
            members
                .find(|&id| !matches!(self.members[id].role, Role::Getter(..)))
                .unwrap_or(usize::MAX)
        };
        self.families = families.sorted_by_key(first_written).collect();
        for (id, family) in self.families.iter().enumerate() {
            self.family_of.extend(family.members.iter().map(|&member| (member, id)));
        }
        let is_inherited = |id: &&MemberId| matches!(self.members[**id].role, Role::Inh);
        let inherited = live.iter().filter(is_inherited).copied().collect_vec();
        for id in live {
            let member = &self.members[id];
            let declared = match member.role {
                Role::InhEquation { .. } => {
                    inherited.iter().copied().find(|&it| self.is_same_call(id, it))
                }
                Role::Equation | Role::Contribution(_) => {
                    Some(self.declaration(id)).filter(|&it| it != id)
                }
                _ => continue,
            };
            let problem =
                format!("no attribute `{}` is declared with these parameters", member.name);
            let family =
                self.family_of[&declared.ok_or_else(|| Diagnostic::new(&member.span, problem))?];
            if self.family_of.insert(id, family).is_none() {
                self.families[family].members.push(id);
            }
        }
        for &new in self.refined.keys() {
            let earlier = std::iter::successors(Some(new), |id| self.refined.get(id).copied());
            if let Some(&family) = self.family_of.get(&new) {
                self.family_of.extend(earlier.map(|old| (old, family)));
            }
        }
        Ok(())
    }

    /// Whether all its declarations are `inh`, and circular alike.
    pub fn is_only_inherited(&self, family: FamilyId) -> bool {
        let members = self.families[family].members.iter().map(|&id| &self.members[id]);
        let mut declared = members.filter(|one| one.is_callable());
        declared.clone().map(|one| one.code.as_ref().map(|code| code.span.text())).all_equal()
            && declared.all(|one| matches!(one.role, Role::Inh))
    }

    /// For each kind that has one, the member of a family that answers there.
    pub fn dispatch(&self, family: FamilyId) -> Vec<(ClassId, MemberId)> {
        let Family { head, members, .. } = &self.families[family];
        let own = members.iter().filter(|&&id| self.members[id].is_dispatched());
        let kinds = own.flat_map(|&id| &self.classes[self.class_of(id)].kinds).sorted().dedup();
        kinds.filter_map(|&kind| Some((kind, self.implementation(kind, *head)?))).collect()
    }
}

impl Component {
    /// The method that gives all of it.
    pub fn getter(&self) -> String {
        match self.form {
            Form::Child | Form::Token => format!("get{}", self.name),
            form => format!("get{}{form:?}", self.name),
        }
    }
}

impl Member {
    pub fn erased_params(&self) -> impl Iterator<Item = String> {
        self.params.iter().map(|(_, ty)| ty.erased())
    }

    pub fn is_attribute(&self) -> bool {
        matches!(self.role, Role::Syn { .. } | Role::Inh | Role::Coll { .. } | Role::Equation)
    }

    /// Whether it defines an attribute, or a rewrite.
    pub fn is_equation(&self) -> bool {
        matches!(self.role, Role::Equation) || !self.is_callable()
    }

    fn is_callable(&self) -> bool {
        !matches!(
            self.role,
            Role::InhEquation { .. } | Role::Contribution(_) | Role::Rewrite { .. }
        )
    }

    pub fn is_static(&self) -> bool {
        matches!(self.role, Role::Constructor | Role::Method { is_static: true, .. })
    }

    fn is_dispatched(&self) -> bool {
        self.is_callable() && !self.is_static()
    }
}
