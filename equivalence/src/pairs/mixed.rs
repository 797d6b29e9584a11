//! An `.ag` grammar against an `.iag` grammar that reads the same source text.
//!
//! Their parse trees need not look alike, so the only node that they are sure to share is the root.

use crate::answer::{Answer, Answers, Asking};
use crate::pair::{Pair, Request, Sampled, Using};
use agoracle_evaluator::demand::{Evaluator, Program};
use agoracle_fuzz::trees::{Mentions, Scalars, Space};
use agoracle_oracle::classical::source_of;
use agoracle_oracle::indexical::{self, Eduction};
use agoracle_oracle::{Engine as _, Reference};
use agoracle_syntax::indexical::{self as iag, Subject};
use agoracle_syntax::{Action, Case, Diagnostic, Diagnostics, Limits, NodeId, NodeRef, Outcome};
use agoracle_syntax::{Element, Question, Source, Symbol, Tree, Type, Value, ag};
use std::ops::Range;
use std::sync::Arc;

/// What `--attr` calls the defining expression of the `.iag` grammar.
const DEFINING_EXPRESSION: &str = ".";

struct Mixed {
    program: Program,
    iag: Arc<iag::Grammar>,
    ag_is_left: bool,
    attr: Symbol,
    /// `None` for the defining expression.
    iag_attr: Option<Symbol>,
    assume: Option<Symbol>,
    space: Space,
    limits: Limits,
}

/// `iag_name` is what messages call that grammar.
pub fn mixed(
    grammar: Arc<ag::Grammar>,
    (iag, iag_name): (Arc<iag::Grammar>, &str),
    ag_is_left: bool,
    request: &Request,
) -> Result<Box<dyn Pair>, Diagnostics> {
    let Some(attrs) = &request.attr else {
        let help =
            format!("`--attr A={DEFINING_EXPRESSION}` compares A with the defining expression");
        return Err(Diagnostic::plain("say what to compare with --attr").with_help(help).into());
    };
    let (attr, iag_attr) = (&attrs[usize::from(!ag_is_left)], &attrs[usize::from(ag_is_left)]);
    let attribute = at_root(&grammar, attr)?;
    if attribute.ty.mentions(&Type::Node) {
        let message = format!("`{attr}` has nodes in its values, and an .iag grammar has none");
        return Err(Diagnostic::new(&attribute.span, message).into());
    }
    if iag_attr != DEFINING_EXPRESSION && !iag.attributes.iter().any(|one| **one == **iag_attr) {
        let problem = Diagnostic::plain(format!("{iag_name} has no attribute `{iag_attr}`"))
            .with_help(format!("`{DEFINING_EXPRESSION}` stands for its defining expression"));
        return Err(problem.suggesting(iag_attr, iag.attributes.iter().map(|one| &**one)).into());
    }
    let assume = request.assume.as_ref().map(|name| at_root(&grammar, name)).transpose()?;
    if let Some(assume) = assume.filter(|assume| assume.ty != Type::Bool) {
        return Err(Diagnostic::new(&assume.span, "an assumption must be a `Bool`").into());
    }
    Ok(Box::new(Mixed {
        attr: attribute.name.clone(),
        iag_attr: (iag_attr != DEFINING_EXPRESSION).then(|| iag_attr.as_str().into()),
        assume: assume.map(|assume| assume.name.clone()),
        space: space(&grammar, &iag),
        program: Program::new(grammar),
        iag,
        ag_is_left,
        limits: request.limits,
    }))
}

/// The trees of the `.ag` grammar, with what either grammar mentions.
fn space(grammar: &ag::Grammar, iag: &iag::Grammar) -> Space {
    let strings = iag.ast.bodies().flat_map(|body| body.strings()).cloned();
    let mut scalars = Scalars::of_grammars_and(&[grammar], &strings.collect::<Vec<_>>());
    let mut mentions = Mentions::of(&[grammar]);
    mentions.add_indexical(iag);
    scalars.widen(mentions, |_| true);
    Space::new(&grammar.shape, scalars)
}

fn at_root<'a>(grammar: &'a ag::Grammar, name: &str) -> Result<&'a ag::Attribute, Diagnostic> {
    let names = grammar.attributes.iter().map(|attribute| &*attribute.name);
    let unknown = || {
        Diagnostic::plain(format!("the .ag grammar has no attribute `{name}`"))
            .suggesting(name, names)
    };
    let attribute = grammar.attribute(grammar.attribute_named(name).ok_or_else(unknown)?);
    let is_root = |selector: &ag::Selector| matches!(selector, ag::Selector::Kind(kind) if grammar.shape.start.contains(*kind));
    let problem = match &attribute.definition {
        _ if !attribute.params.is_empty() => "has parameters",
        ag::Definition::Arms(arms) if !arms.iter().flat_map(|arm| &arm.selectors).any(is_root) => {
            "has no arm for a root"
        }
        _ => return Ok(attribute),
    };
    let help =
        "an .ag and an .iag grammar are compared at the root, on an attribute without parameters";
    Err(Diagnostic::new(&attribute.span, format!("`{name}` {problem}")).with_help(help))
}

impl Mixed {
    fn ask(&self, attr: &Symbol, tree: &Tree, using: Using) -> Result<Outcome, String> {
        let question =
            Question { at: NodeRef::Input(Tree::ROOT), attr: attr.clone(), args: Vec::new() };
        if using == Using::Fast {
            let mut evaluator = Evaluator::new(&self.program, self.limits);
            evaluator.load(tree);
            return Ok(evaluator.ask(&question));
        }
        let (grammar, script) = (self.program.grammar().clone(), vec![Action::Ask(question)]);
        let run = Reference::new(self.limits).run(&Case { grammar, tree: tree.clone(), script });
        run.map(|mut run| run.outcomes.remove(0)).map_err(|failure| format!("{failure:?}"))
    }
}

impl Pair for Mixed {
    fn space(&self) -> &Space {
        &self.space
    }

    fn answers(&self, tree: &Tree, using: Using, _: Asking) -> Result<Answers, String> {
        let Some(text) = source_of(self.program.grammar(), tree) else {
            return Ok(Answers::Given(Vec::new()));
        };
        if let Some(assume) = &self.assume {
            let assumed = self.ask(assume, tree, using)?;
            if assumed != Outcome::Value(Value::Bool(true)) {
                return Ok(Answers::NotAssumed(assumed));
            }
        }
        let parsed = self.iag.parse(&Source::new("the text", text)).map_err(|problem| {
            format!("the .iag grammar cannot read a text that the .ag grammar can\n{problem}")
        })?;
        let subject = Subject::Tree(self.iag.clone(), Arc::new(parsed));
        let indexical: &dyn indexical::Evaluator =
            if using == Using::Fast { &Eduction } else { &indexical::Reference };
        let question = iag::Question { attr: self.iag_attr.clone(), ..Default::default() };
        let theirs = indexical.open(&subject, self.limits)(&question);
        let mut outcomes = [self.ask(&self.attr, tree, using)?, theirs];
        let mut asked = [&*self.attr, self.iag_attr.as_deref().unwrap_or(DEFINING_EXPRESSION)]
            .map(String::from);
        if !self.ag_is_left {
            outcomes.reverse();
            asked.reverse();
        }
        Ok(Answers::Given(vec![Answer::new(Tree::ROOT, asked, outcomes)]))
    }

    fn sampled(&self) -> Sampled {
        let mut sampled = vec![
            ("nodes", "only the root, which the .iag grammar is asked at time 0"),
            ("texts", "one for each tree of the .ag grammar"),
        ];
        if self.iag.looks_into_texts() && self.space.holds(&Element::Name) {
            sampled
                .push(("names", "one spelling of each, though the .iag grammar can look into it"));
        }
        sampled.into_iter().map(|(what, which)| (what.into(), which.into())).collect()
    }

    fn why_passed_over(&self) -> &'static str {
        "no source text has them"
    }

    fn source(&self, tree: &Tree, _: NodeId) -> Option<(String, Option<Range<usize>>)> {
        Some((source_of(self.program.grammar(), tree)?, None))
    }
}
