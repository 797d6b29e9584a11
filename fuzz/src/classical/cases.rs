//! Classical grammars as a family of test cases.

use super::generate::{self, Fixpoints};
use super::smallest_trees;
use crate::ag;
use crate::campaign::{Candidates, CaseFile, Counters, Family, Judgement, Questions, Shown, Size};
use crate::trees::{Scalars, Space};
use agoracle_oracle::classical::{Analyses, Class, ask, converges, judge};
use agoracle_syntax::classical::{Classical, Instance, with_plainest_scalars};
use agoracle_syntax::{Case, Diagnostics, Limits, Outcome, Shape, Tree};
use arbitrary::Unstructured;
use itertools::Itertools;
use std::sync::Arc;

/// The default judges our own analyses.
#[derive(Default)]
pub struct Cases {
    analyses: Analyses,
    /// A classical case is shrunk and shown as any other.
    general: ag::Cases,
}

impl Cases {
    pub fn judging(analyses: Analyses) -> Cases {
        Cases { analyses, ..Cases::default() }
    }
}

/// How many of a grammar's smallest trees the exact test is held against.
const SMALL_TREES: usize = 60;

/// Dependencies do not vary with scalars, so one tree of each form is enough.
fn small_trees(shape: &Shape) -> Vec<Tree> {
    let mut bare = shape.clone();
    bare.kinds.iter_mut().for_each(|kind| kind.fields.retain(|field| field.sort().is_some()));
    let space = Space::new(&bare, Scalars::default());
    let trees = smallest_trees(&space).take(SMALL_TREES);
    trees.map(|tree| with_plainest_scalars(shape, &tree)).collect()
}

/// A grammar and a tree, with a question about every attribute at every node.
pub fn case(u: &mut Unstructured, fixpoints: Fixpoints) -> arbitrary::Result<(Case, Classical)> {
    let text = generate::grammar(u, fixpoints);
    let grammar = agoracle_syntax::ag::from_text("generated.ag", &text);
    let grammar = Arc::new(grammar.unwrap_or_else(|problem| panic!("{problem}\n{text}")));
    let classical = Classical::of(&grammar);
    let classical = classical.unwrap_or_else(|problem| panic!("{problem:?}\n{text}"));
    let size = u.int_in_range(if fixpoints == Fixpoints::Lean { 2..=4 } else { 3..=12 })?;
    let tree = Space::of_grammars(&[&grammar]).random(u, size);
    let tree = tree.ok_or(arbitrary::Error::IncorrectFormat)?;
    let all = tree.nodes().cartesian_product(classical.attributes());
    let script = all.map(|(node, attr)| ask(&classical, Instance { node, attr })).collect();
    Ok((Case { grammar, tree, script }, classical))
}

impl Family for Cases {
    type Case = Case;

    fn notation(&self) -> &'static str {
        "classical"
    }

    fn generate(&self, u: &mut Unstructured) -> arbitrary::Result<Case> {
        Ok(case(u, Fixpoints::Sometimes)?.0)
    }

    fn aims(&self) -> bool {
        true
    }

    /// The temporal IAG is only claimed to agree where every fixed point is reached.
    fn aimed(&self, u: &mut Unstructured) -> Option<Case> {
        let fixpoints = *u.choose(&[Fixpoints::Always, Fixpoints::Lean]).ok()?;
        let (case, classical) = case(u, fixpoints).ok()?;
        converges(&classical, &case.tree, Limits::SEARCH).then_some(case)
    }

    fn judge(&self, case: &Case, counters: &mut Counters) -> Judgement {
        // Shrinking can leave a grammar that is not classical.
        let Ok(classical) = Classical::of(&case.grammar) else { return Judgement::default() };
        let trees = small_trees(&case.grammar.shape);
        let judged = judge(&Arc::new(classical), case, &trees, self.analyses, Limits::SEARCH);
        Class::ALL.iter().for_each(|class| counters.add("strictest class", class.name(), 0));
        counters
            .count("strictest class", judged.classes.first().map_or("none", |class| class.name()));
        judged.expected.iter().for_each(|outcome| counters.count("outcomes", outcome.name()));
        let limits = judged.expected.iter().filter(|one| matches!(one, Outcome::Limit(_))).count();
        let mut questions = Questions::default();
        judged.expected.iter().for_each(|outcome| _ = questions.count(outcome, outcome));
        Judgement { limited: 2 * limits > judged.expected.len(), questions, ..judged.checks.into() }
    }

    fn smaller<'a>(&'a self, case: &'a Case) -> Candidates<'a, Case> {
        Box::new(self.smaller_from(case, 0).map(|(_, candidate)| candidate))
    }

    fn smaller_from<'a>(
        &'a self,
        case: &'a Case,
        position: usize,
    ) -> Candidates<'a, (usize, Case)> {
        self.general.smaller_from(case, position)
    }

    fn size(&self, case: &Case) -> Size {
        self.general.size(case)
    }

    fn show(&self, case: &Case) -> Shown {
        self.general.show(case)
    }

    fn write(&self, case: &Case) -> CaseFile {
        ag::write_case(case).with_header("notation", self.notation())
    }

    fn read(&self, file: &CaseFile) -> Result<Case, Diagnostics> {
        let case = ag::read_case(file)?;
        Classical::of(&case.grammar)?;
        Ok(case)
    }
}
