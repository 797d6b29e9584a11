//! Eduction with a mistake, made from outside: the text is misread, or an old answer is reused.

use agoracle_oracle::indexical::{Eduction, Evaluator, Script};
use agoracle_oracle::{Engine, Failure, Run};
use agoracle_syntax::indexical::{
    Definition, Expr, ExprKind, Iag, Op, Subject, check, check_program,
};
use agoracle_syntax::{Diagnostics, Outcome, Symbol, Value};
use std::collections::HashMap;
use std::sync::Arc;

/// Each is an engine: eduction with this mistake.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// An answer is fetched again at another outer time.
    TagDropsOuterTime,
    /// An answer is fetched again for another identifier.
    TagDropsIdentifier,
    /// A change of context does not reach a parameter.
    ArgumentsByValue,
    ChildDefinitionAtParent,
    GlobalBeatsLocal,
    /// An entry of a table is replaced by one below it.
    AggIndexKeepsLastEntry,
    /// The identifiers of a table stay those of time 0.
    AggIndexIgnoresTime,
    /// An ancestor that has nothing at time 0 is passed over at all times.
    UpasaSkipsForAllContexts,
}

impl Engine<Script> for Fault {
    fn name(&self) -> String {
        format!("fast with {self:?}")
    }

    fn run(&mut self, script: &Script) -> Result<Run, Failure> {
        let Script { subject, limits, .. } = script;
        if script.has_edits() {
            return Err(Failure::Unsupported("edits".into()));
        }
        let misread = self.misread(subject).map_err(|why| Failure::Unsupported(why.to_string()))?;
        let (mut right, mut wrong) =
            (Eduction.open(subject, *limits), Eduction.open(&misread, *limits));
        let mut warehouse = HashMap::new();
        let outcomes = script.questions().map(|question| {
            let mut tag = question.clone();
            match self {
                Fault::TagDropsOuterTime => tag.context.time.truncate(1),
                Fault::TagDropsIdentifier => tag.context.ident = "".into(),
                _ => {}
            }
            // A misread text may evaluate more. Its errors and cycles would be too easy to find.
            match wrong(question) {
                value @ Outcome::Value(_) => warehouse.entry(tag).or_insert(value).clone(),
                _ => right(question),
            }
        });
        Ok(Run::new(outcomes.collect()))
    }
}

impl Fault {
    pub const ALL: [Fault; 8] = [
        Fault::TagDropsOuterTime,
        Fault::TagDropsIdentifier,
        Fault::ArgumentsByValue,
        Fault::ChildDefinitionAtParent,
        Fault::GlobalBeatsLocal,
        Fault::AggIndexKeepsLastEntry,
        Fault::AggIndexIgnoresTime,
        Fault::UpasaSkipsForAllContexts,
    ];

    fn misread(self, subject: &Subject) -> Result<Subject, Diagnostics> {
        Ok(match subject {
            Subject::Program(program) => {
                let mut expr = program.expr.clone();
                self.misread_expr(&mut expr);
                Subject::Program(Arc::new(check_program(expr)?))
            }
            Subject::Tree(grammar, tree) => {
                let mut ast = grammar.ast.clone();
                ast.bodies_mut().for_each(|body| self.misread_expr(body));
                self.misread_definitions(&mut ast);
                Subject::Tree(Arc::new(check(ast)?), tree.clone())
            }
        })
    }

    fn misread_definitions(self, Iag { globals, rules, .. }: &mut Iag) {
        let alternatives = rules.iter_mut().flat_map(|rule| &mut rule.alternatives);
        for local in alternatives.flat_map(|alternative| &mut alternative.definitions) {
            let Definition { name, body, .. } = &mut local.definition;
            match (self, globals.iter().find(|one| one.name == *name && !one.is_function())) {
                (Fault::GlobalBeatsLocal, Some(global)) => *body = global.body.clone(),
                (Fault::ChildDefinitionAtParent, _) if local.child.is_some() => {
                    *body = Expr::apply(Op::Parent, [body.clone()])
                }
                _ => {}
            }
        }
        if self == Fault::ArgumentsByValue {
            globals.iter_mut().for_each(by_value);
        }
    }

    fn misread_expr(self, expr: &mut Expr) {
        expr.parts_mut().into_iter().for_each(|part| self.misread_expr(part));
        let first = |x: &Expr| Expr::apply(Op::First, [x.clone()]);
        match (self, &mut expr.kind) {
            (Fault::ArgumentsByValue, ExprKind::Where(_, definitions)) => {
                definitions.iter_mut().for_each(by_value)
            }
            (Fault::AggIndexKeepsLastEntry, ExprKind::Apply(Op::Agg, parts)) => {
                let table = Expr::apply(Op::Agg, parts.clone());
                let below = Expr::apply(Op::Child, [table, Expr::constant(Value::number(0))]);
                parts[0] = Expr::apply(Op::Union, [below, parts[0].clone()]);
            }
            (Fault::AggIndexIgnoresTime, ExprKind::Apply(Op::Agg | Op::AggScope, parts)) => {
                parts[1] = first(&parts[1])
            }
            (Fault::UpasaSkipsForAllContexts, ExprKind::Apply(Op::Upasa, parts)) => {
                let was_eod = Expr::apply(Op::IsEod, [first(&parts[0])]);
                parts[0] = Expr::conditional(was_eod, Expr::constant(Value::Eod), parts[0].clone());
            }
            _ => {}
        }
    }
}

fn by_value(Definition { params, body, .. }: &mut Definition) {
    use Op::{Ati, Atn, Branch, Child, Contemp, First, Next, NextSib, Parent, Root, Sibling};
    let is_parameter = |name: &Symbol| params.contains(name);
    body.rewrite(&mut |expr| {
        if let ExprKind::Apply(op, parts) = &expr.kind
            && [Root, Parent, NextSib, Child, Sibling, Atn, First, Next, Branch, Contemp, Ati]
                .contains(op)
            && matches!(&parts[0].kind, ExprKind::Variable(name) if is_parameter(name))
        {
            *expr = parts[0].clone();
        }
    });
}
