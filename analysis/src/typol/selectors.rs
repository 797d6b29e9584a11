//! Section 2.2: the minimal closed argument selector γ₀. A grammar is strongly noncircular just
//! if that is noncircular.

use agoracle_syntax::ag::ast::{Expr, ExprKind};
use agoracle_syntax::relational::rewrite;
use agoracle_syntax::{KindId, Symbol};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// An attribute of the node itself, or of the child in a field.
type Occurrence = (Option<Symbol>, Symbol);

pub struct Equation {
    kind: KindId,
    target: Occurrence,
    /// Also other names, on which nothing is defined and which therefore do no harm.
    reads: Vec<Occurrence>,
}

impl Equation {
    pub fn new(kind: KindId, field: Option<&Symbol>, name: &Symbol, body: &Expr) -> Equation {
        let mut reads = Vec::new();
        rewrite(&mut body.clone(), &mut Vec::new(), &mut |expr, _| {
            match &expr.kind {
                ExprKind::Var(own) => reads.push((None, own.name.clone())),
                ExprKind::Member(node, name, _) => {
                    if let ExprKind::Var(field) = &node.kind {
                        reads.push((Some(field.name.clone()), name.name.clone()));
                    }
                }
                _ => {}
            }
            true
        });
        Equation { kind, target: (field.cloned(), name.clone()), reads }
    }
}

/// The inherited attributes that each synthesized one may depend on, or else an attribute that
/// may depend on itself and the kind at which it does.
pub fn minimal(
    equations: &[Equation],
    inherited: &BTreeSet<&Symbol>,
) -> Result<BTreeMap<Symbol, BTreeSet<Symbol>>, (KindId, Symbol)> {
    let by_target: BTreeMap<_, _> =
        equations.iter().map(|one| ((one.kind, &one.target), one)).collect();
    let mut selector: BTreeMap<Symbol, BTreeSet<Symbol>> = BTreeMap::new();
    loop {
        let before = selector.clone();
        for equation in equations {
            let (mut reached, mut pending) = (BTreeSet::new(), equation.reads.clone());
            while let Some(next) = pending.pop() {
                if !reached.insert(next.clone()) {
                    continue;
                }
                if let Some(local) = by_target.get(&(equation.kind, &next)) {
                    pending.extend(local.reads.iter().cloned());
                } else if let (Some(_), Some(arguments)) = (&next.0, selector.get(&next.1)) {
                    pending.extend(arguments.iter().map(|name| (next.0.clone(), name.clone())));
                }
            }
            if reached.contains(&equation.target) {
                return Err((equation.kind, equation.target.1.clone()));
            }
            if let (None, name) = &equation.target {
                let own = reached
                    .into_iter()
                    .filter(|(field, name)| field.is_none() && inherited.contains(name));
                selector
                    .entry(name.clone())
                    .or_default()
                    .extend(own.map(|(_, name)| name).collect_vec());
            }
        }
        if selector == before {
            return Ok(selector);
        }
    }
}
