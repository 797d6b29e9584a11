//! Attributes, methods and rewrites. Where Java dispatches on a class, the most specific arm is first.

use super::{Writer, arm};
use crate::jastadd::body::{dot, fail};
use crate::jastadd::program::{AST_NODE, ClassId, FamilyId, LIST, MemberId};
use crate::jastadd::read::aspects::Role;
use crate::jastadd::read::tokens::Read;
use crate::jastadd::types::Ty;
use crate::jastadd::units::ask;
use agoracle_syntax::ag::ast::*;
use agoracle_syntax::ag::build::*;
use agoracle_syntax::ag::ty::Ty as Ag;
use agoracle_syntax::{Span, Symbol};
use itertools::Itertools;

/// What an attribute of `.ag` has in common with the others of its family.
#[derive(Clone)]
pub struct Head {
    pub name: Symbol,
    pub params: Vec<Param>,
    pub ty: Ag,
    pub span: Span,
    pub comment: Vec<String>,
}

/// The kinds where a member answers, and how.
struct Case {
    member: MemberId,
    kinds: Vec<ClassId>,
    body: Expr,
    modifier: Modifier,
    comment: Vec<String>,
}

impl Writer<'_, '_> {
    fn head(&mut self, name: Symbol, member: MemberId) -> Read<Head> {
        let (signature, own) = (self.t.signature(member)?, &self.t.program.members[member]);
        let params = signature
            .params
            .iter()
            .map(|(name, slot)| Param { name: name.clone().into(), ty: self.t.ag(&slot.ty) })
            .collect_vec();
        let ty =
            signature.filled.map_or(self.t.ag(&signature.result.ty), |nth| params[nth].ty.clone());
        Ok(Head { name, params, ty, span: own.span.clone(), comment: own.comment.clone() })
    }

    pub(super) fn add_attribute(
        &mut self,
        keyword: AttrKeyword,
        head: Head,
        modifier: Modifier,
        arms: Vec<(Arm, Vec<String>)>,
    ) {
        let Head { name, params, ty, span, comment } = head;
        let (arms, comments) = arms.into_iter().unzip();
        self.add(
            DeclKind::Attr(AttrDecl { keyword, name: name.into(), params, ty, modifier, arms }),
            &span,
            comment,
            comments,
        );
    }

    pub(super) fn name_graft(&mut self, family: FamilyId) -> Read<()> {
        let program = self.t.program;
        let built = program
            .dispatch(family)
            .into_iter()
            .map(|(_, member)| program.is_built(member))
            .collect_vec();
        if built.contains(&true) {
            let is_list =
                matches!(self.t.signature(program.families[family].head)?.result.ty, Ty::Many(..));
            let own = self.t.family_name(family);
            let name = if is_list || built.contains(&false) {
                self.t.names.derived(&format!("{own}_nta"))
            } else {
                own
            };
            self.grafts.insert(family, (name, is_list));
        }
        Ok(())
    }

    pub(super) fn modifier(&self, declaration: MemberId) -> Modifier {
        let is_circular = matches!(
            self.t.program.members[declaration].role,
            Role::Syn { .. } | Role::Inh | Role::Coll { is_circular: true, .. }
        );
        let bottom =
            self.t.pieces.get(&declaration).and_then(|piece| piece.as_ref().ok()?.body.clone());
        bottom.filter(|_| is_circular).map_or(Modifier::None, Modifier::Circular)
    }

    pub(super) fn family(&mut self, family: FamilyId, root: ClassId) -> Read<()> {
        let (program, name) = (self.t.program, self.t.family_name(family));
        let own = &program.families[family];
        let mut head = self.head(name, own.head)?;
        let is_declaration = |id: &&MemberId| {
            matches!(program.members[**id].role, Role::Syn { .. } | Role::Inh | Role::Coll { .. })
        };
        let declarations = own.members.iter().filter(is_declaration).copied().collect_vec();
        head.comment =
            declarations.iter().flat_map(|&id| program.members[id].comment.clone()).collect();
        let part = |writer: &mut Self, suffix: &str| Head {
            name: writer.t.names.fresh(&format!("{}_{suffix}", head.name)),
            comment: vec![],
            ..head.clone()
        };
        match declarations[..] {
            _ if program.is_only_inherited(family) => {
                self.inherited(family, head, self.modifier(own.head));
                return Ok(());
            }
            [only]
                if matches!(program.members[only].role, Role::Coll { .. })
                    && program.dispatch(family).iter().all(|it| it.1 == only) =>
            {
                return self.collection(only, head, root);
            }
            _ => {}
        }
        let (kinds, first, mut cases) = (self.kinds(AST_NODE), self.entries.len(), Vec::new());
        let chosen = program.dispatch(family).into_iter().filter(|(kind, _)| kinds.contains(kind));
        for (member, kinds) in
            chosen.map(|(kind, member)| (member, kind)).into_group_map().into_iter().sorted()
        {
            let (mut modifier, mut comment) =
                (self.modifier(program.declaration(member)), Vec::new());
            let body = match program.members[member].role {
                Role::Inh => ask(&self.t.inherited_name(family), &head.params),
                Role::Coll { .. } => {
                    let part = part(self, "coll");
                    modifier = Modifier::None;
                    self.collection(member, part.clone(), root).map(|()| ask(&part.name, &[]))?
                }
                _ => {
                    comment = program.members[member].comment.clone();
                    self.piece(member).body.clone().expect("it has code")
                }
            };
            let modifier = if program.is_built(member) { Modifier::Grafted } else { modifier };
            cases.push(Case { member, kinds, body, modifier, comment });
        }
        if self.t.builds(family)? {
            self.dispatcher(head, cases);
            return Ok(());
        }
        let graft = self.grafts.get(&family).cloned();
        let modifiers =
            cases.iter().map(|case| case.modifier.clone()).fold(Vec::new(), |mut all, one| {
                all.extend((!all.contains(&one)).then_some(one));
                all
            });
        let mut shared = modifiers.first().cloned().unwrap_or(Modifier::None);
        if modifiers.len() > 1 || graft.as_ref().is_some_and(|it| it.1) {
            // Each way of evaluating needs an attribute of its own.
            shared = Modifier::None;
            for modifier in modifiers.into_iter().filter(|it| *it != Modifier::None) {
                let (part, is_list) = match graft.clone().filter(|_| modifier.is_grafted()) {
                    Some((name, is_list)) => {
                        (Head { name, ty: Ag::Node, comment: vec![], ..head.clone() }, is_list)
                    }
                    None => (part(self, "circular"), false),
                };
                let mut own = Vec::new();
                for case in cases.iter_mut().filter(|case| case.modifier == modifier) {
                    let asked = ask(&part.name, &part.params);
                    let asked = if is_list {
                        dot(asked, &self.t.names.derived("items"), vec![])
                    } else {
                        asked
                    };
                    let body = std::mem::replace(&mut case.body, asked);
                    let body =
                        if is_list { call(&self.t.names.classes[LIST], [body]) } else { body };
                    own.push(Case {
                        body,
                        kinds: case.kinds.clone(),
                        modifier: Modifier::None,
                        comment: std::mem::take(&mut case.comment),
                        ..*case
                    });
                }
                let arms = self.arms(own);
                self.add_attribute(AttrKeyword::Syn, part, modifier, arms);
            }
        }
        let (arms, inherited) = (
            self.arms(cases),
            Head { name: self.t.inherited_name(family), comment: vec![], ..head.clone() },
        );
        self.add_attribute(AttrKeyword::Syn, head, shared, arms);
        self.entries[first..].rotate_right(1);
        if declarations.iter().any(|&id| matches!(program.members[id].role, Role::Inh)) {
            self.inherited(family, inherited, Modifier::None);
        }
        Ok(())
    }

    fn arms(&self, cases: Vec<Case>) -> Vec<(Arm, Vec<String>)> {
        let (program, mut covered) = (self.t.program, Vec::new());
        let breadth = |case: &Case| program.classes[program.class_of(case.member)].kinds.len();
        let with_patterns = |case: Case| {
            let class = program.class_of(case.member);
            covered.extend(&case.kinds);
            let patterns = match self.kinds(class).iter().all(|kind| covered.contains(kind)) {
                true => vec![self.pattern(class)],
                false => case
                    .kinds
                    .iter()
                    .map(|&kind| Pattern::Named(self.t.names.classes[kind].clone().into()))
                    .collect(),
            };
            (arm(patterns, case.body, &program.members[case.member].span), case.comment)
        };
        cases.into_iter().sorted_by_key(breadth).map(with_patterns).collect()
    }

    /// Methods that take or give terms are one function.
    fn dispatcher(&mut self, mut head: Head, cases: Vec<Case>) {
        let (arms, comments): (Vec<_>, Vec<_>) = self.arms(cases).into_iter().unzip();
        let body = arms.into_iter().rfold(fail("null"), |rest, arm| {
            let test = |pattern: Pattern| match pattern {
                Pattern::Named(sort) => is(this(), sort.name),
                _ => opposite(equal(this(), null())),
            };
            when(any(arm.patterns.into_iter().map(test)), arm.body, rest)
        });
        head.params.insert(0, Param { name: "self".into(), ty: Ag::Node });
        self.add_function(Head { comment: comments.concat(), ..head }, body);
    }

    fn add_function(&mut self, Head { name, params, ty, span, comment }: Head, body: Expr) {
        self.add(
            DeclKind::Fun(FunDecl { name: name.into(), params, ty, body }),
            &span,
            comment,
            vec![],
        );
    }

    pub(super) fn function(&mut self, member: MemberId) -> Read<()> {
        let (program, name, piece) =
            (self.t.program, self.t.function_name(member), self.piece(member).clone());
        let mut head = self.head(name, member)?;
        if program.is_built(member) {
            let built = self.t.signature(member)?.result.ty.built();
            head.ty = self.t.ag(&built);
        }
        if !program.members[member].is_static() {
            let own = crate::jastadd::body::Body::new(self.t, member).own_type();
            head.params.insert(0, Param { name: "self".into(), ty: self.t.ag(&own) });
        }
        head.params.extend(piece.index.map(|name| Param { name: name.into(), ty: Ag::Int }));
        self.add_function(head, piece.body.unwrap_or(fail("the method has no code")));
        Ok(())
    }

    /// A class's own rules are tried before those of the classes above it.
    pub(super) fn rewrites(&mut self) {
        let program = self.t.program;
        let rules =
            program.rewrites.iter().filter(|&&id| !self.kinds(program.class_of(id)).is_empty());
        let rules =
            rules.sorted_by_key(|&&id| std::cmp::Reverse(program.depth(program.class_of(id))));
        let rule = |&id: &MemberId| {
            let (piece, own) = (self.piece(id).clone(), &program.members[id]);
            let patterns = vec![self.pattern(program.class_of(id))];
            (
                Arm {
                    guard: piece.condition,
                    ..arm(patterns, piece.body.expect("it has code"), &own.span)
                },
                own.comment.clone(),
            )
        };
        let (arms, comments) = rules.map(rule).unzip();
        let rewrite = Refinement {
            rank: 1,
            file: File::default(),
            change: Change::Attr(None, "rewrite".into(), arms),
        };
        self.add(
            DeclKind::Refine(rewrite),
            &program.members[program.rewrites[0]].span,
            vec![],
            comments,
        );
    }
}
