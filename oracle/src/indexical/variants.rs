//! Other ways of giving an engine the same subject, for the laws to try.

use agoracle_syntax::indexical::{Definition, ExprKind, Inputs, Subject, print};
use agoracle_syntax::{Diagnostics, Edit, Slot, Source, Tree};
use itertools::Itertools;

/// Edits that turn one parse tree into another. The later nodes come first, so that no edit
/// renumbers the node of another.
pub fn edits_between(old: &Tree, new: &Tree) -> Vec<Edit> {
    let (mut edits, mut pending) = (Vec::new(), vec![(Tree::ROOT, Tree::ROOT)]);
    while let Some((node, other)) = pending.pop() {
        match new.slots(other) {
            _ if old.kind(node) != new.kind(other) => {
                edits.push(Edit::Replace { node, with: new.subtree(other) })
            }
            token @ [Slot::Value(value)] if old.slots(node) != token => {
                edits.push(Edit::Set { node, field: 0, value: value.clone() })
            }
            _ => pending.extend(old.children(node).zip(new.children(other))),
        }
    }
    edits
}

/// A subject with some of its definitions moved to a text of input variables.
pub struct WithInputs<'s> {
    subject: &'s Subject,
    moved: Vec<&'s Definition>,
    pub text: String,
}

impl<'s> WithInputs<'s> {
    /// Moves those that need only themselves and each other, if there are any.
    pub fn of(subject: &'s Subject) -> Option<WithInputs<'s>> {
        let candidates = match subject {
            // One stays, so that the outermost `where` does.
            Subject::Program(program) => program.outermost().1.iter().skip(1).collect_vec(),
            Subject::Tree(grammar, _) => {
                let is_local = |name| grammar.ast.locals().any(|it| it.definition.name == name);
                grammar.ast.globals.iter().filter(|one| !is_local(one.name.clone())).collect()
            }
        };
        let mut split = WithInputs { subject, moved: Vec::new(), text: String::new() };
        for one in candidates.into_iter().rev().filter(|one| !one.is_function()) {
            let text = format!("{}{} = {};\n", split.text, one.name, print::expr(&one.body));
            let calls = one.body.descendants().any(|it| matches!(it.kind, ExprKind::Call(..)));
            if !calls && Inputs::parse(&[Source::new("the inputs", &text)]).is_ok() {
                split.moved.push(one);
                split.text = text;
            }
        }
        (!split.moved.is_empty()).then_some(split)
    }

    /// The rest of the subject, given those inputs.
    pub fn joined(&self) -> Result<Subject, Diagnostics> {
        let inputs = Inputs::parse(&[Source::new("the inputs", &self.text)])?;
        let stays = |one: &Definition| self.moved.iter().all(|moved| moved.name != one.name);
        Ok(match self.subject {
            Subject::Program(program) => {
                let (result, definitions) = program.outermost();
                let rest = result
                    .clone()
                    .with(definitions.iter().filter(|it| stays(it)).cloned().collect());
                Subject::Program(inputs.program(rest)?.into())
            }
            Subject::Tree(grammar, tree) => {
                let mut rest = grammar.ast.clone();
                rest.globals.retain(stays);
                Subject::Tree(inputs.grammar(rest)?.into(), tree.clone())
            }
        })
    }
}
