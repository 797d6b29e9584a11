//! Sorts, nodes and records, and the attributes that JastAdd gives every node.

use super::Writer;
use crate::jastadd::program::{AST_NODE, CONTAINERS, ClassId, LIST, OPT, PROXY};
use crate::jastadd::read::schema::Form;
use crate::jastadd::read::tokens::Read;

use crate::jastadd::units::Unit;
use agoracle_syntax::ag::ast::*;
use agoracle_syntax::ag::ty::Ty;
use agoracle_syntax::{Arity, Span, Symbol};
use itertools::Itertools;

/// Where a node can hang below one of some kind.
pub struct Place {
    /// A field, or a grafted attribute.
    pub name: Symbol,
    /// What an equation for the child here calls it.
    pub getters: Vec<String>,
    pub is_list: bool,
    /// Its number among JastAdd's children, or -1.
    pub number: i64,
    pub is_child: bool,
    /// The attribute that stands for the `List` or its like in between, and the class of that.
    pub holder: Option<(Symbol, ClassId)>,
}

impl Writer<'_, '_> {
    pub(super) fn shape(&mut self, root: ClassId) -> Read<()> {
        let program = self.t.program;
        self.add(
            DeclKind::Start(self.t.names.sorts[root].clone().into()),
            &Span::default(),
            vec![],
            vec![],
        );
        let is_held = program
            .classes
            .iter()
            .flat_map(|class| &class.components)
            .any(|one| program.class_named(&one.ty.name) == Some(AST_NODE));
        for (id, class) in program.classes.iter().enumerate() {
            let (name, is_top) = (&self.t.names.sorts[id], id == AST_NODE);
            if class.kinds.is_empty()
                || class.is_concrete && *name == self.t.names.classes[id]
                || is_top && !is_held && !self.kinds(id).contains(&LIST)
            {
                continue;
            }
            let below = program.classes.iter().enumerate().filter(|(other, it)| {
                it.supertypes.contains(&id) && !it.kinds.is_empty() && !CONTAINERS.contains(other)
            });
            let own = class.is_concrete.then(|| self.t.names.classes[id].clone());
            let members = own
                .into_iter()
                .chain(below.map(|(other, _)| self.t.names.sorts[other].clone()))
                .map(Ident::from)
                .collect();
            let comment = if class.is_concrete { Vec::new() } else { class.comment.clone() };
            self.add(
                DeclKind::Sort { name: name.clone().into(), members },
                &class.span,
                comment,
                vec![],
            );
        }
        for kind in self
            .kinds(AST_NODE)
            .into_iter()
            .sorted_by_key(|kind| (CONTAINERS.contains(kind), *kind))
        {
            let (class, mut fields) = (&program.classes[kind], Vec::new());
            let mut field = |name: Symbol, element: String, arity| {
                fields.push(FieldDecl { name: name.into(), element: element.into(), arity })
            };
            for one in class.components.iter().filter(|one| !one.is_built) {
                let token = (one.form == Form::Token)
                    .then(|| self.t.token(one).ok())
                    .flatten()
                    .map(|ty| self.t.ag(&ty));
                let element =
                    match program.class_named(&one.ty.name).filter(|_| one.form != Form::Token) {
                        Some(child) => self.t.names.sorts[child].to_string(),
                        None if ["short", "byte"].contains(&&*one.ty.name.to_lowercase()) => {
                            "Int".into()
                        }
                        None => token
                            .as_ref()
                            .map_or(Ty::Str, |ty| ty.item().unwrap_or(ty.clone()))
                            .to_string(),
                    };
                let arity = match one.form {
                    Form::List => Arity::Many,
                    Form::Token if matches!(token, Some(Ty::List(_))) => Arity::Many,
                    Form::Opt => Arity::Optional,
                    Form::Child | Form::Token => Arity::One,
                };
                field(self.t.names.field(one), element, arity);
            }
            if kind == LIST {
                field(
                    self.t.names.derived("items"),
                    self.t.names.sorts[AST_NODE].to_string(),
                    Arity::Many,
                );
            }
            for position in self.t.request.positions {
                field(position.clone(), "Int".into(), Arity::One);
            }
            let name = self.t.names.classes[kind].clone().into();
            self.add(
                DeclKind::Node(NodeDecl { name, fields, template: None }),
                &class.span,
                class.comment.clone(),
                vec![],
            );
        }
        for unit in self.units.clone() {
            let Unit::Record(id) = unit else { continue };
            let fields = self
                .t
                .record(id)?
                .into_iter()
                .map(|(name, slot)| Param { name: name.into(), ty: self.t.ag(&slot.ty) });
            let record = DeclKind::Type(
                self.t.names.classes[id].clone().into(),
                TypeDecl::Record(fields.collect()),
            );
            self.add(
                record,
                &program.classes[id].span,
                program.classes[id].comment.clone(),
                vec![],
            );
        }
        Ok(())
    }

    pub(super) fn places(&mut self, kind: ClassId) -> Vec<Place> {
        let (program, mut places) = (self.t.program, Vec::new());
        let children =
            program.classes[kind].components.iter().filter(|one| one.form != Form::Token);
        let children = children.zip(0..).collect_vec();
        let grafts = self.grafts.clone().into_iter().filter_map(|(family, (name, _))| {
            let own = program
                .dispatch(family)
                .into_iter()
                .find(|one| one.0 == kind && program.is_built(one.1))?
                .1;
            let own = &program.members[program.declaration(own)];
            Some((
                children.iter().find(|(one, _)| one.is_built && one.getter() == own.name).copied(),
                name,
                Some(own),
            ))
        });
        let fields = children
            .iter()
            .filter(|(one, _)| !one.is_built)
            .map(|&child| (Some(child), self.t.names.field(child.0), None));
        for (component, name, member) in fields.collect_vec().into_iter().chain(grafts) {
            let is_opt = member
                .and_then(|it| it.result.as_ref())
                .is_some_and(|ty| program.class_named(&ty.name) == Some(OPT));
            let holder = match (component.map(|it| it.0.form), member) {
                (Some(Form::List), None) => Some(LIST),
                (Some(Form::Opt), _) => Some(OPT),
                (_, Some(member)) if !member.params.is_empty() => Some(PROXY),
                _ => is_opt.then_some(OPT),
            };
            let holder = holder.filter(|_| self.navigates());
            let holder = holder.map(|class| {
                (self.t.names.derived(&format!("{name}_{}", self.t.names.classes[class])), class)
            });
            let getters = component
                .map(|it| format!("get{}", it.0.name))
                .into_iter()
                .chain(member.map(|it| it.name.clone()))
                .collect();
            let (is_list, is_child) = (
                component.is_some_and(|it| it.0.form == Form::List) && member.is_none(),
                member.is_none(),
            );
            places.push(Place {
                name,
                getters,
                is_list,
                number: component.map_or(-1, |it| it.1),
                is_child,
                holder,
            });
        }
        if kind == LIST {
            let name = self.t.names.derived("items");
            places.push(Place {
                name,
                getters: vec![],
                is_list: true,
                number: 0,
                is_child: true,
                holder: None,
            });
        }
        places
    }

    pub(super) fn provided(&mut self) {
        for name in super::positions(&self.units)
            .into_iter()
            .filter(|it| !self.t.request.positions.contains(it))
            .collect_vec()
        {
            self.add_text(
                &format!("syn {name}: Int {{ _ => 0 }}"),
                "A tree that no parser made has no positions.",
            );
        }
        let kinds = self
            .kinds(AST_NODE)
            .into_iter()
            .map(|kind| (kind, self.t.names.classes[kind].clone()))
            .collect_vec();
        if self.units.contains(&Unit::ClassNames) {
            let (name, program) = (self.t.names.derived("getSimpleName"), self.t.program);
            let arms = kinds.iter().map(|(kind, own)| {
                format!(
                    "{own} => \"{}\",",
                    program.classes[if *kind == PROXY { AST_NODE } else { *kind }].name
                )
            });
            self.add_text(&format!("syn {name}: Str {{ {} }}", arms.format(" ")), "");
        }
        if !self.navigates() {
            return;
        }
        let (mut holders, mut parents, mut held, mut own) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (kind, owner) in &kinds {
            let places = self.places(*kind);
            for Place { name, is_list, holder, .. } in &places {
                let Some((holder, class)) = holder else { continue };
                holders.push(((holder.clone(), *class), owner));
                parents.push(format!("{owner}.{name} => {holder},"));
                match *class {
                    _ if *is_list => held.push(format!("{owner}.{holder} => {name},")),
                    OPT => held.push(format!(
                        "{owner}.{holder} => if {name} == null then [] else [{name}],"
                    )),
                    _ => {}
                }
            }
            let mut children = places
                .iter()
                .filter(|it| it.is_child)
                .map(|it| it.holder.as_ref().map_or(&it.name, |it| &it.0));
            own.push(if *kind == LIST {
                format!("{owner} => {},", children.join(""))
            } else {
                format!("{owner} => [{}],", children.join(", "))
            });
        }
        let [parent, children] =
            ["getParent", "astChildren"].map(|name| self.t.names.derived(name));
        let comment =
            "JastAdd has a node for each list and option, between a node and its children.";
        self.add_text(
            &format!("attr {parent}: Node {{ {} _ => parent }}", parents.join(" ")),
            comment,
        );
        self.add_text(
            &format!("attr {children}: [Node] {{ {} {} }}", held.join(" "), own.join(" ")),
            "",
        );
        for ((holder, class), owners) in holders.into_iter().into_group_map().into_iter().sorted() {
            let (kind, items) =
                (&self.t.names.classes[class], if class == LIST { "[]" } else { "" });
            self.add_text(
                &format!(
                    "syn {holder}: Node grafted {{ {} => {kind}({items}) }}",
                    owners.iter().format(" | ")
                ),
                "",
            );
        }
    }
}
