//! Section 5.3: the IFADL program of one parse tree.

use agoracle_semantics::indexical::ParseTree;
use agoracle_syntax::indexical::{Arm, Definition, Expr, ExprKind, Op, Program, check_program};
use agoracle_syntax::{Budget, Limits, Symbol, Value};

/// The defining expression is the subject, and each attribute is a `case` on `index` that gives
/// 𝒟_π(n)(a) at each n of T_π. Neighbours in preorder with one definition share an arm.
///
/// An index is as long as its node is deep, so the size of the program has a budget.
pub fn construct(pi: ParseTree, limits: Limits) -> Result<Program, Budget> {
    let indices = pi.indices();
    let steps: usize = indices.iter().map(|n| n.len()).sum();
    if steps.saturating_mul(pi.grammar.attributes.len()) > limits.size {
        return Err(Budget::Size);
    }
    let attribute = |a: &Symbol| {
        let mut arms: Vec<Arm> = Vec::new();
        for n in &indices {
            let Some(body) = pi.definition(n, a) else { continue };
            let label = Expr::index(n.iter().copied());
            match arms.last_mut() {
                Some(arm) if arm.body == *body => arm.labels.push(label),
                _ => arms.push(Arm { labels: vec![label], body: body.into_owned() }),
            }
        }
        let (index, eod) = (Expr::apply(Op::Index, []), Expr::constant(Value::Eod));
        let case = ExprKind::Case(Box::new(index), arms, Some(Box::new(eod)));
        Definition::new(a.clone(), Vec::new(), case.into())
    };
    let functions = pi.grammar.ast.globals.iter().filter(|global| global.is_function()).cloned();
    let definitions = pi.grammar.attributes.iter().map(attribute).chain(functions).collect();
    let program = pi.grammar.ast.result.clone().with(definitions);
    Ok(check_program(program).expect("the program has the names of the grammar"))
}
