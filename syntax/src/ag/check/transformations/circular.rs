//! `grafted circular(bottom)`. Terms cannot be compared but trees can, so each round grafts one:
//!
//! ```text
//! t_round(args, _)  grafted       = the written arms
//! t_so_far(args)    circular([])  = let next = t_round(args, t_so_far(args));
//!                                   if it is the tree of t_so_far(args) then that else [next]
//! t(args)           grafted       = if t_so_far(args) == [] then bottom else t_so_far(args)[0]
//! ```
//!
//! The nodes of `t` are thus the same however many rounds an engine takes.

use crate::ag::check::errors::Checked;
use crate::ag::check::expressions::Typer;
use crate::ag::check::lowered::hidden_attribute;
use crate::ag::check::names::Signature;
use crate::ag::ty::Ty;
use crate::ag::*;
use crate::{Type, Value};
use itertools::Itertools;

impl Typer<'_> {
    pub(super) fn iterate_grafts(&mut self) -> Checked<()> {
        for (id, bottom) in std::mem::take(&mut self.lowered.circular_grafts) {
            self.iterate(id, bottom)?;
        }
        Ok(())
    }

    fn iterate(&mut self, id: AttrId, bottom: Expr) -> Checked<()> {
        let signature = &self.names.attributes[id as usize];
        let attribute = self.lowered.attribute(id);
        let written = std::mem::replace(&mut attribute.definition, Definition::Arms(Vec::new()));
        let Definition::Arms(mut arms) = written else { unreachable!("a graft has arms") };
        let selectors = arms.iter().flat_map(|arm| arm.selectors.clone()).unique().collect_vec();
        let count = signature.params.len();
        arms.iter_mut().for_each(|arm| arm.body.make_room(count, 1));
        let mut round =
            Attribute { mode: Mode::Grafted, ..hidden_attribute(attribute, "round", arms) };
        round.params.push(Local { name: "so_far".into(), ty: Type::list(Type::Node) });
        let (trees, span) = (Ty::list(Ty::Node), round.span.clone());
        let params = [&signature.params[..], std::slice::from_ref(&trees)].concat();
        let round_id =
            self.lowered.declare_attribute(Signature::new(&round.name, &params, Ty::Node));
        self.lowered.attributes[round_id as usize] = Some(round);

        let name = &signature.name;
        let so_far = Signature::new(&format!("{name}_so_far"), &signature.params, trees);
        let so_far_id = self.lowered.declare_attribute(so_far.clone());
        let args = (0..count).map(|k| format!("p{k}, ")).join("");
        let now = format!("let now = {name}_so_far({args});");
        let text = format!(
            "{now} let next = {name}_round({args} now);
            if len(now) == 1 and same_tree(next, now[0]) then now else [next]"
        );
        let arms = vec![self.arm_of(self.every_kind(), &so_far, &text, &span)?];
        self.define_with(so_far_id, &so_far, arms, &span);
        self.lowered.attribute(so_far_id).mode = Mode::Circular(Value::list([]));

        if selectors.is_empty() {
            return Ok(());
        }
        let is_first = format!("len({name}_so_far({args})) == 0");
        let test = Signature::new(name, &signature.params, Ty::Bool);
        let is_first = self.arm_of(Vec::new(), &test, &is_first, &span)?.body;
        let mut arm =
            self.arm_of(selectors, signature, &format!("{name}_so_far({args})[0]"), &span)?;
        let kind = ExprKind::If(is_first.into(), bottom.into(), arm.body.into());
        arm.body = Expr { kind, ty: Type::Term, span };
        self.lowered.attribute(id).definition = Definition::Arms(vec![arm]);
        Ok(())
    }
}
