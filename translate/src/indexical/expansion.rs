//! Replacing each derived operator by its definition in terms of the primitives.

use agoracle_syntax::indexical::{
    Definition, Expr, ExprKind, Op, Program, check_program, program_from_text,
};
use agoracle_syntax::{Diagnostics, Symbol, Value};
use std::sync::LazyLock;

/// A function for each derived operator, named `the-` and then as the operator.
#[derive(Clone, Debug)]
pub struct Definitions(Vec<Definition>);

pub fn is_derived(op: Op) -> bool {
    use Op::*;
    let in_the_tree = [Atn, IsRoot, IsChild, Sibling, Upasa, Globally];
    in_the_tree.contains(&op) || [Union, Asa, Tasa, Agg, AggScope].contains(&op)
}

/// A name that no text can spell, and so none can hide.
fn primed(name: &str) -> Symbol {
    format!("{name}'").into()
}

impl Definitions {
    pub const TEXT: &str = include_str!("definitions.ifadl");

    pub fn repaired() -> &'static Definitions {
        static REPAIRED: LazyLock<Definitions> =
            LazyLock::new(|| Definitions::read(Definitions::TEXT).expect("a test reads them"));
        &REPAIRED
    }

    /// Those of a program's outermost `where`.
    pub fn read(text: &str) -> Result<Definitions, Diagnostics> {
        let mut definitions = program_from_text("definitions.ifadl", text)?.outermost().1.to_vec();
        for definition in &mut definitions {
            definition.name = primed(&definition.name);
            definition.body.rewrite(&mut |expr| {
                if let ExprKind::Call(name, _) = &mut expr.kind {
                    *name = primed(name);
                }
            });
        }
        Ok(Definitions(definitions))
    }

    /// The program with calls in place of its derived operators.
    pub fn expand(&self, program: &Program) -> Program {
        let (subject, definitions) = program.outermost();
        let mut expanded = subject.clone().with([definitions, &self.0].concat());
        expanded.rewrite(&mut |expr| {
            if let ExprKind::Apply(op, operands) = &mut expr.kind
                && is_derived(*op)
            {
                let mut args = std::mem::take(operands);
                // A function has at least one parameter.
                args.resize(args.len().max(1), Expr::constant(Value::Eod));
                expr.kind = ExprKind::Call(primed(&format!("the-{}", op.name())), args);
            }
        });
        check_program(expanded).expect("every derived operator has a definition")
    }
}
