//! One case, and its file.

use crate::ag::Deny;
use crate::campaign::CaseFile;
use agoracle_syntax::data::{parse_term, parse_term_at, term};
use agoracle_syntax::indexical::{
    Context, Question, Subject, check, check_program, parse_iag, parse_ifadl, print, unquote,
};
use agoracle_syntax::lexer::quote;
use agoracle_syntax::{Diagnostic, Diagnostics, Limits, Source, Span, Tree};
use itertools::Itertools;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Case {
    pub subject: Subject,
    pub questions: Vec<Question>,
    /// The trees that a grammar's tree is edited into. The questions are asked again of each.
    pub versions: Vec<Arc<Tree>>,
    pub limits: Limits,
    pub denied: Deny,
}

/// Stands for the defining expression in a question.
const RESULT: &str = "(result)";

impl Case {
    /// The program or the grammar.
    pub fn text(&self) -> String {
        match &self.subject {
            Subject::Program(program) => print::ifadl(&program.expr),
            Subject::Tree(grammar, _) => print::iag(&grammar.ast),
        }
    }

    pub fn write(&self) -> CaseFile {
        let Limits { steps, depth, size, bits, nesting } = self.limits;
        let limits =
            format!("steps {steps}, depth {depth}, size {size}, bits {bits}, nesting {nesting}");
        let mut file = CaseFile::new("iag").with_header("limits", &limits);
        let denied = [("cycle", self.denied.cycle), ("error", self.denied.error)];
        if self.denied != Deny::default() {
            let names = denied.iter().filter(|one| one.1).map(|one| one.0);
            file = file.with_header("deny", &names.format(", ").to_string());
        }
        let file = match &self.subject {
            Subject::Program(_) => file.with_section("program", self.text()),
            Subject::Tree(grammar, tree) => {
                let file = file.with_section("grammar", self.text());
                let file = file.with_section("tree", term(&grammar.shape, tree));
                let mut versions = self.versions.iter().map(|tree| term(&grammar.shape, tree));
                match self.versions.is_empty() {
                    true => file,
                    false => file.with_section("versions", versions.join("\n")),
                }
            }
        };
        let line = |Question { attr, context }: &Question| {
            let (attr, time) = (attr.as_deref().unwrap_or(RESULT), context.short_time().iter());
            format!("{attr} {} {} {}", context.path(), time.format(","), quote(&context.ident))
        };
        file.with_section("questions", self.questions.iter().map(line).join("\n"))
    }

    pub fn read(file: &CaseFile) -> Result<Case, Diagnostics> {
        let mut versions = Vec::new();
        let subject = if let Ok(program) = file.section("program") {
            Subject::Program(Arc::new(check_program(parse_ifadl(&program)?)?))
        } else {
            let grammar = check(parse_iag(&file.section("grammar")?)?)?;
            let tree = parse_term(&grammar.shape, &file.section("tree")?)?;
            for line in file.section("versions").iter().flat_map(lines) {
                versions.push(parse_term_at(&grammar.shape, &line)?.into());
            }
            Subject::Tree(Arc::new(grammar), Arc::new(tree))
        };
        let limits = file.header("limits").map_or(Some(Limits::SEARCH), read_limits);
        let wanted = "expected `steps N, depth N, size N, bits N, nesting N`";
        let limits = limits.ok_or_else(|| file.header_problem("limits", wanted))?;
        let mut denied = Deny::default();
        for name in file.header("deny").into_iter().flat_map(|names| names.split(',')) {
            match name.trim() {
                "cycle" => denied.cycle = true,
                "error" => denied.error = true,
                _ => return Err(file.header_problem("deny", "expected `cycle` or `error`").into()),
            }
        }
        let questions = read_questions(&file.section("questions")?, &subject)?;
        Ok(Case { subject, questions, versions, limits, denied })
    }
}

fn read_limits(text: &str) -> Option<Limits> {
    let parts = text.split(',').zip(["steps", "depth", "size", "bits", "nesting"]);
    let numbers = parts.map(|(part, name)| part.trim().strip_prefix(name)?.trim().parse().ok());
    let [steps, depth, size, bits, nesting] =
        numbers.collect::<Option<Vec<usize>>>()?.try_into().ok()?;
    Some(Limits { steps: steps as u64, depth, size, bits, nesting })
}

/// Those that are not blank.
fn lines(source: &Arc<Source>) -> impl Iterator<Item = Span> {
    let mut start = 0;
    let lines = source.text.split_inclusive('\n').map(move |line| {
        let span = Span::new(source, start..start + line.trim_end().len());
        start += line.len();
        span
    });
    lines.filter(|line| !line.text().is_empty())
}

fn read_questions(source: &Arc<Source>, subject: &Subject) -> Result<Vec<Question>, Diagnostic> {
    let mut questions = Vec::new();
    for span in lines(source) {
        let wanted = "expected an attribute, a path, a time and a quoted identifier";
        let question =
            read_question(span.text().trim()).ok_or_else(|| Diagnostic::new(&span, wanted))?;
        if let Some(name) =
            question.attr.as_ref().filter(|name| !subject.variables().contains(name))
        {
            return Err(Diagnostic::new(&span, format!("`{name}` is defined nowhere")));
        }
        questions.push(question);
    }
    Ok(questions)
}

fn read_question(line: &str) -> Option<Question> {
    let (attr, path, time, ident) = line.splitn(4, ' ').collect_tuple()?;
    let (node, time) = (Context::read_node(path)?, Context::read_time(time)?);
    let context = Context { node, time, ident: unquote(ident)?.into() };
    Some(Question { attr: (attr != RESULT).then(|| attr.into()), context })
}
