//! Answers about one input.

use super::probe::{Bounds, Build, Step};
use super::questions::{Question, name_in};
use super::{Project, plain};
use agoracle_syntax::{Diagnostic, Diagnostics, NodeRef, Outcome, Tree};
use itertools::Itertools;
use std::path::Path;

/// Beyond so many nodes built in all, the questions share a tree.
const MOST_BUILT: usize = 2_000_000;

pub struct Evaluated {
    pub tree: Tree,
    pub answers: Vec<(agoracle_syntax::Question, Outcome)>,
    pub notes: Vec<String>,
}

impl Project {
    /// Without `call`, every attribute that has no parameters. Without `at`, every node that has it.
    pub fn eval(
        &self,
        input: &Path,
        call: Option<&str>,
        at: Option<&str>,
    ) -> Result<Evaluated, Diagnostics> {
        let input = self.read_input(input)?;
        let (tree, attributes) = (&input.tree, &self.model.attributes);
        let calls = match call {
            Some(call) => vec![self.parse_call(tree, call)?],
            None => {
                let plain = (0..attributes.len())
                    .filter(|&id| attributes[id].params.is_empty() && !self.is_ignored(id));
                plain.sorted_by_key(|&id| &attributes[id].name).map(|id| (id, Vec::new())).collect()
            }
        };
        let node = at.map(|path| self.parse_node(tree, path)).transpose()?;
        let nodes = node.map_or(tree.nodes(), |node| node..node + 1);
        let places = nodes
            .cartesian_product(calls)
            .filter(|(node, (id, _))| self.has_attribute(tree, *node, *id));
        let questions = places
            .map(|(node, (attribute, args))| Question { node, attribute, args })
            .collect_vec();
        if let (Some(node), Some(call), []) = (node, call, &questions[..]) {
            let kind = &self.model.class(tree.kind(node)).name;
            return Err(Diagnostic::plain(format!("this {kind} has no `{}`", name_in(call))).into());
        }

        let bounds = Bounds { detail: 100_000, ..self.bounds().times(10) };
        let (mut probe, fields, mut notes) =
            (self.launcher.fresh_probe(bounds), input.fields(), Vec::new());
        let mut answers = Vec::new();
        if questions.len() * tree.size() > MOST_BUILT {
            notes.push(
                "the input is large, so the questions share one tree; --at asks one alone".into(),
            );
            let steps =
                [Step::Fresh(Build::Own)].into_iter().chain((0..questions.len()).map(Step::Ask));
            let given = probe.run(&fields, &questions, &steps.collect_vec()).map_err(plain)?;
            answers.extend(given.into_iter().map(|(_, answer)| answer));
        }
        answers.extend(probe.alone(&fields, &questions[answers.len()..]).map_err(plain)?);
        if let Some(unbuilt) = answers.iter().find(|answer| answer.is_unbuilt()) {
            return Err(plain(format!(
                "the tree cannot be built: {}",
                self.answer_text(None, unbuilt)
            )));
        }
        if answers.iter().any(|answer| answer.is_partial()) {
            notes.push("some values are shown only in part".into());
        }
        if answers.iter().any(|answer| answer.is_last()) {
            let time = humantime::format_duration(bounds.patience);
            notes.push(format!(
                "a question gets {time} of processor time, ten times `timeout` in agoracle.toml"
            ));
        }
        let is_defined = |(question, answer): &(Question, super::answer::Answer)| {
            let is_undefined = answer
                .failure()
                .is_some_and(|one| attributes[question.attribute].is_undefined(&one));
            node.and(call).is_some() || !is_undefined && !answer.is_absent()
        };
        let answered =
            questions.into_iter().zip(answers).filter(is_defined).map(|(question, answer)| {
                let attr = attributes[question.attribute].name.as_str().into();
                let at = NodeRef::Input(question.node);
                (
                    agoracle_syntax::Question { at, attr, args: question.args },
                    self.outcome(&answer, true),
                )
            });
        Ok(Evaluated { answers: answered.collect(), tree: input.tree, notes })
    }
}
