//! Two indexical grammars, compared on the sentences of the left one.

use super::contexts::Contexts;
use crate::answer::{Answer, Answers, Asking, MOST_LIMITS, Sign};
use crate::pair::{Pair, Request, Sampled, Using};
use agoracle_analysis::dimensions::{self, Dimension};
use agoracle_fuzz::indexical::whole_space;
use agoracle_fuzz::trees::{Mentions, Space};
use agoracle_oracle::indexical::{Eduction, Evaluator, Reference};
use agoracle_syntax::indexical::{self, Context, Grammar, Question, Subject};
use agoracle_syntax::{
    Diagnostic, Diagnostics, ErrorCode, Limits, NodeId, Outcome, Source, Symbol, Tree, Value,
};
use itertools::Itertools;
use std::ops::Range;
use std::sync::Arc;

struct Sides {
    grammars: [Arc<Grammar>; 2],
    attrs: [Option<Symbol>; 2],
    /// With the side that defines it.
    assumption: Option<(usize, Symbol)>,
    contexts: Contexts,
    /// Whether a tree of one side is a tree of the other.
    have_same_trees: bool,
    space: Space,
    limits: Limits,
}

/// `names` are what messages call the grammars.
pub fn indexical(
    grammars: [Arc<Grammar>; 2],
    names: [&str; 2],
    request: &Request,
) -> Result<Box<dyn Pair>, Diagnostics> {
    let attribute = |side: usize, name: &str| {
        let known = &grammars[side].attributes;
        known.iter().find(|one| ***one == *name).cloned().ok_or_else(|| {
            let message = format!("{} has no attribute `{name}`", names[side]);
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
    let mut mentions = Mentions::default();
    grammars.iter().for_each(|grammar| mentions.add_indexical(grammar));
    let contexts = Contexts::new(&grammars[0], varies.collect(), &mentions);
    let mut space = whole_space(&[&grammars[0], &grammars[1]])?;
    space.scalars.widen(mentions, |value| is_a_token(&grammars[0], value));
    Ok(Box::new(Sides {
        contexts,
        assumption: assumption.transpose()?,
        have_same_trees: have_same_trees(&grammars),
        space,
        limits: request.limits,
        grammars,
        attrs,
    }))
}

fn is_a_token(grammar: &Grammar, value: &Value) -> bool {
    grammar.tokens.iter().enumerate().any(|(class, token)| match value {
        Value::Number(number) => token.is_number() && grammar.can_spell(class, &number.to_string()),
        Value::Text(text) => grammar.can_spell(class, text),
        _ => false,
    })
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

impl Pair for Sides {
    fn space(&self) -> &Space {
        &self.space
    }

    fn has_more_questions(&self) -> bool {
        self.contexts.varies.iter().any(|dimension| *dimension != Dimension::Tree)
    }

    fn sampled(&self) -> Sampled {
        let mut sampled = self.contexts.sampled();
        if !self.have_same_trees {
            let texts = "only those of the left grammar; swap the sides for the other's";
            sampled.insert("texts".into(), texts.into());
            if self.contexts.varies.contains(&Dimension::Tree) {
                let nodes = "only the root where the two parse trees differ in shape";
                sampled.insert("nodes".into(), nodes.into());
            }
        }
        sampled
    }

    fn why_passed_over(&self) -> &'static str {
        "their text is ambiguous, or is not read as that tree"
    }

    fn answers(&self, tree: &Tree, using: Using, asking: Asking) -> Result<Answers, String> {
        // The oracle stores nothing, so it is asked only where the fast engine sees a difference.
        let mut suspected = None;
        if using == Using::Oracle
            && let Answers::Given(answers) = self.answers(tree, Using::Fast, asking)?
        {
            let differing = answers.into_iter().filter(|answer| answer.sign() == Sign::Differ);
            let first = differing.unique_by(|answer| answer.at).map(|one| (one.at, one.asked));
            suspected = Some(first.collect_vec()).filter(|first| !first.is_empty());
        }
        let engine: &dyn Evaluator = if using == Using::Oracle { &Reference } else { &Eduction };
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
                Err(problems) => {
                    let message = format!("the text does not parse: {}", problems.0[0].message);
                    Box::new(move |_: &Question| {
                        Outcome::Error(ErrorCode::BadTerm, message.clone())
                    })
                }
            },
        ];
        if let Some((side, name)) = &self.assumption {
            let outcome =
                sessions[*side](&Question { attr: Some(name.clone()), ..Question::default() });
            if outcome != Outcome::Value(Value::Bool(true)) {
                return Ok(Answers::NotAssumed(outcome));
            }
        }
        let mut answer = |(at, context): (NodeId, Context)| {
            let questions =
                self.attrs.clone().map(|attr| Question { attr, context: context.clone() });
            let asked = questions.each_ref().map(asked);
            if suspected.as_ref().is_some_and(|only| !only.contains(&(at, asked.clone()))) {
                return None;
            }
            let outcomes = [0, 1].map(|side| sessions[side](&questions[side]));
            Some(Answer { indexical: Some(questions.into()), ..Answer::new(at, asked, outcomes) })
        };
        let [listed, others] = self.contexts.of(tree, everywhere, asking);
        let mut answers = listed.into_iter().filter_map(&mut answer).collect_vec();
        let mut limits = 0;
        for other in others.into_iter().filter_map(answer) {
            let sign = other.sign();
            limits += usize::from(sign.is_open());
            // Nothing is claimed about a sample, so one that neither side answers leaves nothing open.
            if suspected.is_some() || !matches!(sign, Sign::Open(_)) {
                answers.push(other);
            }
            if limits >= MOST_LIMITS {
                break;
            }
        }
        Ok(Answers::Given(answers))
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
