//! Collection attributes. One whose survey is of the whole input is a `coll`. Any other goes
//! through its part of the tree itself.

use super::attributes::Head;
use super::{Writer, arm};
use crate::jastadd::body::dot;
use crate::jastadd::program::{AST_NODE, ClassId, MemberId};
use crate::jastadd::read::aspects::Role;
use crate::jastadd::read::tokens::Read;
use agoracle_syntax::ag::ast::*;
use agoracle_syntax::ag::build::*;
use agoracle_syntax::ag::ty::Ty;
use itertools::Itertools;

/// A contribution is closed, so this hides none of its variables.
const TARGET: &str = "target";

impl Writer<'_, '_> {
    pub(super) fn collection(
        &mut self,
        declaration: MemberId,
        head: Head,
        start: ClassId,
    ) -> Read<()> {
        let (program, modifier) = (self.t.program, self.modifier(declaration));
        let Role::Coll { root, .. } = &program.members[declaration].role else {
            unreachable!("it is a collection")
        };
        let root = root.as_ref().map(|name| program.known(name, &head.span)).transpose()?;
        let members = program.families[program.family_of[&declaration]].members.iter().copied();
        let members = members.filter(|&id| {
            id != declaration
                && program.declaration(id) == declaration
                && !self.kinds(program.class_of(id)).is_empty()
        });
        // At one node, those of a superclass come first.
        let members =
            members.sorted_by_key(|&id| program.depth(program.class_of(id))).collect_vec();
        let meets = |root: ClassId, name: &str| {
            program.class_named(name).is_some_and(|it| {
                program.classes[it].kinds.iter().any(|&kind| program.is_below(kind, root))
            })
        };
        let is_inner = |root: ClassId| {
            let held =
                program.classes.iter().flat_map(|class| &class.components).map(|one| &one.ty);
            let built = (0..program.members.len())
                .filter(|&id| program.is_built(id))
                .flat_map(|id| &program.members[id].result);
            !program.is_below(start, root)
                || held
                    .chain(built.flat_map(|ty| ty.args.iter().chain([ty])))
                    .any(|ty| meets(root, &ty.name))
        };
        if root.is_some_and(is_inner) || members.iter().any(|&id| self.surveys(id)) {
            self.survey(declaration, head, root, &members);
            return Ok(());
        }
        let top = if self.t.names.is_taken("root") {
            call("top_of", [this()])
        } else {
            dot(this(), &"root".into(), vec![])
        };
        let contribution = |&id: &MemberId| {
            let (piece, own) = (self.piece(id).clone(), &program.members[id]);
            let mut value = piece.body.expect("it has a value");
            if let ExprKind::List(one) = &mut value.kind
                && one.len() == 1
            {
                value = one.remove(0);
            }
            let (patterns, target) =
                (vec![self.pattern(program.class_of(id))], piece.target.unwrap_or(top.clone()));
            (
                Contribution {
                    patterns,
                    value,
                    target,
                    condition: piece.condition,
                    span: own.span.clone(),
                },
                own.comment.clone(),
            )
        };
        let (contributions, comments) = members.iter().map(contribution).unzip();
        let coll = CollDecl { name: head.name.into(), ty: head.ty, modifier, contributions };
        self.add(DeclKind::Coll(coll), &head.span, head.comment, comments);
        Ok(())
    }

    /// Whether it adds a nonterminal attribute to the survey.
    fn surveys(&self, id: MemberId) -> bool {
        matches!(&self.t.program.members[id].role, Role::Contribution(to) if to.manner == "nta")
    }

    fn survey(
        &mut self,
        declaration: MemberId,
        head: Head,
        root: Option<ClassId>,
        members: &[MemberId],
    ) {
        let program = self.t.program;
        let name = self.t.names.fresh(&format!("{}_for", head.name));
        let below = |nodes: Expr| {
            call("concat", [each(dot(var("one"), &name, vec![var(TARGET)]), "one", nodes, None)])
        };
        let nearest = root
            .map(|root| (self.t.names.fresh(&format!("{}_root", head.name)), self.sort(root).name));
        let top = |node: Expr| match &nearest {
            Some((nearest, _)) => dot(node, nearest, vec![]),
            None => call("top_of", [node]),
        };
        let given = |id: MemberId| {
            let (piece, Role::Contribution(to)) =
                (self.piece(id).clone(), &program.members[id].role)
            else {
                unreachable!("it contributes")
            };
            let values = piece.body.expect("it has a value");
            let is_aimed = match piece.target {
                _ if self.surveys(id) => return below(values),
                Some(targets) if to.has_targets => binary(var(TARGET), Operator::In, targets),
                Some(target) => equal(target, var(TARGET)),
                None => equal(top(var(TARGET)), var(TARGET)),
            };
            when(all(piece.condition.into_iter().chain([is_aimed])), values, list([]))
        };
        let of_kind = |kind: ClassId| {
            members
                .iter()
                .copied()
                .filter(|&id| program.is_below(kind, program.class_of(id)))
                .sorted_by_key(|&id| self.surveys(id))
                .collect_vec()
        };
        let groups = self.kinds(AST_NODE).into_iter().into_group_map_by(|&kind| of_kind(kind));
        let children = below(dot(this(), &"children".into(), vec![]));
        let arms = groups.into_iter().sorted_by_key(|(own, _)| (own.is_empty(), own.clone())).map(
            |(own, kinds)| {
                let named =
                    |&kind: &ClassId| Pattern::Named(self.t.names.classes[kind].clone().into());
                let patterns = if own.is_empty() {
                    vec![Pattern::Any]
                } else {
                    kinds.iter().map(named).collect()
                };
                let parts = own.iter().map(|&id| given(id)).chain([children.clone()]);
                let span = own.first().map_or(&head.span, |&id| &program.members[id].span);
                (
                    arm(patterns, chain(Operator::Append, parts).expect("there is a part"), span),
                    own.iter().flat_map(|&id| program.members[id].comment.clone()).collect(),
                )
            },
        );
        let (arms, all) = (arms.collect_vec(), dot(top(this()), &name, vec![this()]));
        let all = if matches!(head.ty, Ty::Set(_)) { call("set", [all]) } else { all };
        let own =
            vec![(arm(vec![self.pattern(program.class_of(declaration))], all, &head.span), vec![])];
        let (params, ty) = (
            vec![Param { name: TARGET.into(), ty: Ty::Node }],
            Ty::list(head.ty.key().unwrap_or(Ty::Node)),
        );
        let comment = vec!["What this node and those below it contribute to a node.".into()];
        self.add_attribute(AttrKeyword::Syn, head.clone(), self.modifier(declaration), own);
        self.add_attribute(
            AttrKeyword::Syn,
            Head { name, params, ty, comment, ..head },
            Modifier::None,
            arms,
        );
        if let Some((nearest, sort)) = nearest {
            self.add_text(
                &format!("syn {nearest}: Node {{ {sort} => self, _ => parent.{nearest} }}"),
                "",
            );
        }
    }
}
