//! Two indexical grammars, compared on the sentences of the left one.

use super::inputs::whole_space;
use crate::equiv::{Answer, Answers, Engine, Pair, Request};
use crate::trees::Space;
use agoracle_oracle::indexical::{self as engines, Eduction, Reference};
use agoracle_semantics::indexical::dimensions::{self, Dimension, Dimensions};
use agoracle_syntax::indexical::{self, Context, Grammar, Question, Subject};
use agoracle_syntax::{
    Diagnostic, Diagnostics, ErrorCode, Limits, NodeId, Outcome, Source, Symbol, Tree, Value,
};
use itertools::{Itertools, iproduct};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// So many times are asked about in the innermost time dimension, and two in each outer one.
const TIMES: u32 = 4;

struct Sides {
    grammars: [Arc<Grammar>; 2],
    attrs: [Option<Symbol>; 2],
    /// With the side that defines it.
    assumption: Option<(usize, Symbol)>,
    /// Where either side can vary. In any other dimension one question stands for all.
    varies: Dimensions,
    /// The identifiers to ask about besides those of the input.
    spelt: Vec<Symbol>,
    /// Whether a tree of one side is a tree of the other.
    have_same_trees: bool,
    space: Space,
    limits: Limits,
}

pub fn pair(left: &Path, right: &Path, request: &Request) -> Result<Box<dyn Pair>, Diagnostics> {
    let paths = [left, right];
    if let Some(program) = paths.iter().find(|path| indexical::is_program(path)) {
        let message = format!("{} is a program, and has no inputs to search", program.display());
        return Err(Diagnostic::plain(message).into());
    }
    let grammars = [indexical::load_grammar(left)?, indexical::load_grammar(right)?].map(Arc::new);
    let attribute = |side: usize, name: &str| {
        let known = &grammars[side].attributes;
        known.iter().find(|one| ***one == *name).cloned().ok_or_else(|| {
            let message = format!("{} has no attribute `{name}`", paths[side].display());
            Diagnostic::plain(message).suggesting(name, known.iter().map(|one| &**one))
        })
    };
    let attrs = match &request.attr {
        Some([left, right]) => [Some(attribute(0, left)?), Some(attribute(1, right)?)],
        None => [None, None],
    };
    let assumption = request.assume.as_deref().map(|name| {
        let on = |side| attribute(side, name).map(|name| (side, name));
        on(0).or_else(|problem| on(1).map_err(|_| problem))
    });
    let varies = grammars.iter().zip(&attrs).flat_map(|(grammar, attr)| {
        let found = dimensions::of_grammar(grammar);
        let named = found.variables.into_iter().find(|(name, _)| Some(name) == attr.as_ref());
        // An attribute that is constant may still be eod at some nodes.
        named.map_or(found.result, |(_, varies)| &varies | &[Dimension::Tree].into())
    });
    let strings = grammars.iter().flat_map(|one| one.ast.bodies()).flat_map(|body| body.strings());
    Ok(Box::new(Sides {
        assumption: assumption.transpose()?,
        varies: varies.collect(),
        spelt: strings.cloned().chain(["".into()]).unique().collect(),
        have_same_trees: have_same_trees(&grammars),
        space: whole_space(&[&grammars[0], &grammars[1]])?,
        limits: request.limits,
        grammars,
        attrs,
    }))
}

fn have_same_trees([left, right]: &[Arc<Grammar>; 2]) -> bool {
    let syntax = |grammar: &Grammar| {
        let productions = grammar.ast.productions();
        let productions = productions.map(|(left, one)| indexical::print::production(left, one));
        (productions.collect_vec(), grammar.ast.directives.clone())
    };
    syntax(left) == syntax(right)
}

/// Whether two trees have the same indices.
fn are_alike(left: &Tree, right: &Tree) -> bool {
    let positions = |tree| Tree::nodes(tree).map(move |node| tree.position(node));
    positions(left).eq(positions(right))
}

impl Sides {
    fn contexts(&self, tree: &Tree, everywhere: bool) -> Vec<(NodeId, Context)> {
        let nodes =
            if everywhere && self.varies.contains(&Dimension::Tree) { tree.nodes() } else { 0..1 };
        let mut idents = vec![Symbol::from("")];
        if self.varies.contains(&Dimension::Identifier) {
            let tokens = tree.nodes().filter_map(|node| {
                match self.grammars[0].token_attribute(tree, node, "lex") {
                    Some(Value::Text(text)) => Some(text),
                    _ => None,
                }
            });
            idents = tokens.chain(self.spelt.iter().cloned()).unique().collect();
        }
        let times =
            (0..=dimensions::LAST_TIME).map(|k| match self.varies.contains(&Dimension::Time(k)) {
                true => 0..if k == 0 { TIMES } else { 2 },
                false => 0..1,
            });
        let contexts = iproduct!(nodes, times.multi_cartesian_product(), idents);
        contexts
            .map(|(node, time, ident)| {
                (node, Context { time, ident, ..Context::at_node(tree, node) })
            })
            .collect()
    }
}

impl Pair for Sides {
    fn space(&self) -> &Space {
        &self.space
    }

    fn answers(&self, tree: &Tree, engine: Engine) -> Result<Answers, String> {
        let engine: &dyn engines::Engine =
            if engine == Engine::Oracle { &Reference } else { &Eduction };
        let [left, right] = &self.grammars;
        let sentence = Source::new("the input", left.sentence(tree));
        let parsed = match left.parse(&sentence) {
            Ok(parsed) if parsed == *tree && !self.have_same_trees => right.parse(&sentence),
            Ok(parsed) if parsed == *tree => Ok(parsed),
            // The text is ambiguous, but both sides would take the tree as a term.
            Err(_) if self.have_same_trees && left.can_spell_all(tree) => Ok(tree.clone()),
            // No text has this tree.
            _ => return Ok(Answers::Given(Vec::new())),
        };
        let everywhere = parsed.as_ref().is_ok_and(|other| are_alike(tree, other));
        let own = Subject::Tree(left.clone(), Arc::new(tree.clone()));
        let other = parsed.map(|tree| Subject::Tree(right.clone(), Arc::new(tree)));
        let mut sessions = [
            engine.open(&own, self.limits),
            match &other {
                Ok(other) => engine.open(other, self.limits),
                Err(problems) => Box::new(|_: &Question| {
                    let message = format!("the text does not parse: {}", problems.0[0].message);
                    Outcome::Error(ErrorCode::BadTerm, message)
                }),
            },
        ];
        if let Some((side, name)) = &self.assumption {
            let outcome =
                sessions[*side](&Question { attr: Some(name.clone()), ..Question::default() });
            if outcome != Outcome::Value(Value::Bool(true)) {
                return Ok(Answers::NotAssumed(outcome));
            }
        }
        let answer = |(at, context): (NodeId, Context)| {
            let questions =
                self.attrs.clone().map(|attr| Question { attr, context: context.clone() });
            let outcomes = [0, 1].map(|side| sessions[side](&questions[side]));
            Answer { at, asked: questions.each_ref().map(asked), outcomes }
        };
        Ok(Answers::Given(self.contexts(tree, everywhere).into_iter().map(answer).collect()))
    }

    fn source(&self, tree: &Tree, node: NodeId) -> Option<(String, Option<Range<usize>>)> {
        let sentence = Source::new("the input", self.grammars[0].sentence(tree));
        let (parsed, places) = self.grammars[0].parse_with_places(&sentence).ok()?;
        let place = places.get(node as usize).map(|bytes| bytes.start as usize..bytes.end as usize);
        (parsed == *tree).then(|| (sentence.text.clone(), place))
    }
}

/// The question without its node, which a report shows by itself.
fn asked(Question { attr, context }: &Question) -> String {
    let mut text = attr.as_deref().unwrap_or("the result").to_string();
    if context.short_time() != [0] {
        text += &format!(" at time {}", context.short_time().iter().format(","));
    }
    if !context.ident.is_empty() {
        text += &format!(" for {}", agoracle_syntax::lexer::quote(&context.ident));
    }
    text
}
