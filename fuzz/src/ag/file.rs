//! An `.ag` case in a case file.

use crate::campaign::{CaseFile, Shown};
use agoracle_syntax::{Case, Diagnostics, Limits, Span, ag, data};
use std::sync::Arc;

/// Imported declarations are written in place, so the file needs no other.
pub fn write_case(case: &Case) -> CaseFile {
    CaseFile::new("ag")
        .with_section("grammar", ag::print::module(&case.grammar.module))
        .with_section("tree", data::term(&case.grammar.shape, &case.tree))
        .with_section("script", data::script_text(case))
}

pub fn read_case(file: &CaseFile) -> Result<Case, Diagnostics> {
    let grammar = Arc::new(ag::check(ag::parse(&file.section("grammar")?)?)?);
    let tree = data::parse_term(&grammar.shape, &file.section("tree")?)?;
    let script = file.section("script")?;
    let script = data::parse_script(&grammar, &tree, &Span::new(&script, 0..script.text.len()))?;
    Ok(Case { grammar, tree, script })
}

pub(super) fn show(case: &Case) -> Shown {
    let shape = &case.grammar.shape;
    let printed =
        case.grammar.concrete.exists(shape).then(|| case.grammar.concrete.print(shape, &case.tree));
    Shown { term: data::term(shape, &case.tree), source: printed.flatten().map(|one| one.text) }
}

/// The headers that hold limits, with the values of some.
fn headers(limits: Limits) -> [(&'static str, u64); 5] {
    [
        ("max-steps", limits.steps),
        ("max-depth", limits.depth as u64),
        ("max-size", limits.size as u64),
        ("max-bits", limits.bits as u64),
        ("max-nesting", limits.nesting as u64),
    ]
}

/// Records the limits that are higher than those of a replay, which might else stop too soon.
pub fn with_limits(file: CaseFile, limits: Limits) -> CaseFile {
    let pairs = headers(limits).into_iter().zip(headers(Limits::SEARCH));
    let raised = pairs.filter(|(given, usual)| given.1 > usual.1);
    raised.fold(file, |file, ((key, value), _)| file.with_header(key, &value.to_string()))
}

pub fn read_limits(file: &CaseFile) -> Result<Limits, Diagnostics> {
    let [steps, depth, size, bits, nesting] = headers(Limits::SEARCH).map(|(key, usual)| {
        let number = file.header(key).map_or(Ok(usual as usize), str::parse);
        number.map_err(|_| file.header_problem(key, format!("`{key}` must be a whole number")))
    });
    Ok(Limits { steps: steps? as u64, depth: depth?, size: size?, bits: bits?, nesting: nesting? })
}

/// Limits as a report's subject names them.
pub(crate) fn within(Limits { steps, depth, size, bits, nesting }: Limits) -> String {
    format!("within {steps} steps, depth {depth}, size {size}, {bits} bits and nesting {nesting}")
}
