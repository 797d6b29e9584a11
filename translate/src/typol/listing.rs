//! The conditional attribute grammar of Construction 1, for people to read.

use agoracle_analysis::typol::conditional::{Formula, Production, Step, leaf_types};
use agoracle_analysis::typol::writer::{Guarded, Writer, once_each};
use agoracle_analysis::typol::{Analysis, Breach};
use agoracle_syntax::Type;
use agoracle_syntax::ag::ast::Expr;
use agoracle_syntax::ag::build::{is_one_of, member, sort_names, var};
use agoracle_syntax::ag::{Unparser, print};
use agoracle_syntax::typol::Program;
use itertools::Itertools;

const HEADING: &str = "\
// A conditional attribute grammar written by agoracle, format 1.
// X0 is the subject of a rule's conclusion, and X1, X2, .. are those of its sequents.
";

/// The error tells why the construction does not apply.
pub fn conditional_grammar(program: &Program) -> Result<String, Breach> {
    if !program.terms.is_empty() {
        return conditional_grammar(&super::mixed::saturated(program)?);
    }
    let (analysis, unparser) = (Analysis::new(program), Unparser::new(&program.grammar));
    let classes = analysis.classes();
    if let Some(breach) = classes.safe.breach().or(classes.decreasing.breach()) {
        return Err(breach.clone());
    }
    let mut lines = vec![HEADING.to_string()];
    if classes.pseudo_deterministic.breach().is_some() {
        lines[0] += "// Productions that match one subject are alternatives.\n";
    }
    for judgement in &program.judgements {
        let named = |stem: &str, types: &[Type]| {
            let leaves = leaf_types(types).into_iter().zip(1..);
            leaves.map(|(ty, number)| format!("  {stem}{number}: {ty}")).collect_vec()
        };
        lines.push(format!("attributes of {}:", judgement.stem()));
        lines.extend(
            [named("in", &judgement.inherited), named("out", &judgement.synthesized)].concat(),
        );
        lines.push(String::new());
        for &rule in &judgement.rules {
            lines.extend(production(program, &unparser, &analysis.productions[rule]));
        }
    }
    Ok(lines.join("\n"))
}

fn production(program: &Program, unparser: &Unparser, production: &Production) -> Vec<String> {
    let steps = &production.steps;
    // Sequents and definitions are numbered apart.
    let name = |step: usize| {
        let is_alike =
            |other: &&Step| std::mem::discriminant(*other) == std::mem::discriminant(&steps[step]);
        let letter = if matches!(steps[step], Step::Judge { .. }) { "X" } else { "D" };
        format!("{letter}{}", steps[..=step].iter().filter(is_alike).count())
    };
    let input = |input: &Formula| {
        Guarded::from(match *input {
            Formula::Inherited(leaf) => member(var("X0"), format!("in{}", leaf + 1), vec![]),
            Formula::Synthesized { step, leaf } => {
                member(var(name(step)), format!("out{}", leaf + 1), vec![])
            }
            Formula::Defined(step) => var(name(step)),
            _ => var("X0"),
        })
    };
    let writer = Writer { grammar: &program.grammar, unparser, input: &input };
    let text = |expr: &Expr| print::expr(expr).lines().map(str::trim).join(" ");
    let value = |formula: &Formula| text(&writer.formula(formula).value);
    let definitions = |stem: String, formulas: &[Formula]| {
        let numbered = formulas.iter().zip(1..);
        numbered.map(|(one, number)| format!("  {stem}{number} := {}", value(one))).collect_vec()
    };

    let kinds = production.kinds.iter().flat_map(|kinds| sort_names(&program.grammar.shape, kinds));
    let kinds = kinds.map(|kind| kind.name).join(" | ");
    let at = if kinds.is_empty() { String::new() } else { format!(" at {kinds}") };
    let (mut lines, mut conditions) =
        (vec![format!("production {}{at}:", production.rule.name)], Vec::new());
    for (index, step) in steps.iter().enumerate() {
        match step {
            Step::Judge { judgement, subject, inherited } => {
                let stem = program.judgements[*judgement].stem();
                lines.push(format!("  {} is {}, as {stem}", name(index), value(subject)));
                lines.extend(definitions(format!("{}.in", name(index)), inherited));
            }
            Step::Define(formula, _) => {
                lines.push(format!("  {} := {}", name(index), value(formula)))
            }
            Step::Require(condition) => conditions.extend(writer.condition(condition)),
        }
    }
    lines.extend(definitions("X0.out".into(), &production.synthesized));
    // The heading has told the kind.
    let own =
        production.kinds.as_ref().map(|kinds| is_one_of(&program.grammar.shape, &var("X0"), kinds));
    conditions.retain(|one| Some(one) != own.as_ref());
    lines.extend(once_each(conditions).iter().map(|one| format!("  condition {}", text(one))));
    lines.push(String::new());
    lines
}
