//! Tokuda's section 4.2.4: a van Wijngaarden grammar that derives only the empty string, as Prolog.
//!
//! Notions that could be the same protonotion share a predicate. The marks that none of their
//! metanotions can make are then the same in all, and the parts between are its arguments.

use crate::prolog::{atom, clause, term, variable};
use agoracle_syntax::wgrammar::{Grammar, Hyperrule, Notion, Piece};
use agoracle_syntax::{Diagnostic, Value};
use itertools::Itertools;

const PREAMBLE: &str = "\
% Written by agoracle for SWI-Prolog, format 1. To run it: swipl -g main -t halt FILE
% A protonotion is a string without its spaces. A pattern lists strings and Metanotion-Value.

:- encoding(utf8).
:- style_check(-singleton).
:- dynamic metaproduction/2, height/2.";

pub fn to_prolog(grammar: &Grammar, question: &Hyperrule) -> Result<String, Diagnostic> {
    if let Some(terminal) = grammar.terminal() {
        return Err(Diagnostic::new(&terminal.span, "this is a terminal")
            .with_help("only a grammar that derives nothing but the empty string becomes Prolog"));
    }
    let predicates = predicates(grammar, question);
    let writer = Writer { grammar, predicates: &predicates };
    let mut clauses = vec![PREAMBLE.to_string()];
    let metaproductions = grammar.metanotions.iter().flat_map(|one| {
        one.alternatives
            .iter()
            .map(|it| format!("metaproduction({}, {}).", atom(&one.name), writer.pattern(it, &[])))
    });
    // A derivation of a finite metanotion need repeat none on its way down.
    let heights = grammar.metanotions.iter().map(|one| match one.is_finite {
        true => format!("height({}, {}).", atom(&one.name), grammar.metanotions.len()),
        false => format!("height({}, inf).", atom(&one.name)),
    });
    clauses.push(metaproductions.chain(heights).join("\n"));
    for predicate in &predicates {
        let rules = grammar.rules.iter().filter(|rule| predicate.has(&rule.head));
        let own = rules.map(|rule| writer.rule(rule, predicate)).collect_vec();
        let parameters = predicate.arguments.iter().map(|_| "_".to_string()).collect_vec();
        let none = clause(&applied(&predicate.name, &parameters), &["fail".into()]);
        clauses.extend(if own.is_empty() { vec![none] } else { own });
    }
    let listed = predicates.iter().map(|one| format!("{}/{}", one.name, one.arguments.len()));
    clauses.push(format!("predicates([{}]).", listed.format(", ")));
    let goals = [
        writer.call(&question.head, &question.variables),
        format!("settled(Notion = {})", writer.pattern(&question.head.pieces, &question.variables)),
    ];
    clauses.push(format!("% {}\n{}", question.head.text, clause("question(Notion)", &goals)));
    clauses.push(format!("is_open({}).", !question.variables.is_empty()));
    clauses.push(include_str!("notions.pl").into());
    Ok(clauses.into_iter().filter(|part| !part.is_empty()).join("\n\n"))
}

struct Predicate<'g> {
    name: String,
    notions: Vec<&'g Notion>,
    metanotions: Vec<usize>,
    /// Which of the parts are not the same marks in all the notions.
    arguments: Vec<usize>,
}

impl Predicate<'_> {
    fn has(&self, notion: &Notion) -> bool {
        self.notions.iter().any(|one| std::ptr::eq(*one, notion))
    }
}

fn predicates<'g>(grammar: &'g Grammar, question: &'g Hyperrule) -> Vec<Predicate<'g>> {
    let mut groups: Vec<Vec<&Notion>> = grammar.rules.iter().map(|rule| vec![&rule.head]).collect();
    for member in grammar.rules.iter().flat_map(|rule| &rule.members).chain([&question.head]) {
        let suits = |group: &mut Vec<&Notion>| {
            group.iter().any(|one| grammar.align(&member.pieces, &one.pieces).is_some())
        };
        let joined = groups.extract_if(.., suits).flatten().chain([member]).collect();
        groups.push(joined);
    }
    let predicate = |(notions, number): (Vec<&'g Notion>, usize)| {
        let pieces = notions.iter().flat_map(|notion| &notion.pieces);
        let metanotions = pieces.filter_map(Piece::metanotion).unique().collect_vec();
        let parts = notions
            .iter()
            .map(|notion| grammar.split(&notion.pieces, &metanotions).1)
            .collect_vec();
        let varies = |&at: &usize| {
            parts.iter().any(|own| Piece::ground(&own[at]).is_none() || own[at] != parts[0][at])
        };
        let is_shared = |word: &&str| {
            word.chars().all(|it| it.is_ascii_lowercase())
                && notions.iter().all(|one| one.text.split(' ').contains(word))
        };
        let words =
            notions[0].text.split(' ').filter(is_shared).pad_using(1, |_| "notion").join("_");
        let arguments = (0..parts[0].len()).filter(varies).collect();
        Predicate { name: atom(&format!("{words}_{number}")), notions, metanotions, arguments }
    };
    groups.into_iter().zip(1..).map(predicate).collect()
}

fn applied(name: &str, args: &[String]) -> String {
    if args.is_empty() { name.into() } else { format!("{name}({})", args.join(", ")) }
}

struct Writer<'g> {
    grammar: &'g Grammar,
    predicates: &'g [Predicate<'g>],
}

impl Writer<'_> {
    /// Without variables, each metanotion is replaced on its own.
    fn pattern(&self, pieces: &[Piece], variables: &[(String, usize)]) -> String {
        let piece = |piece: &Piece| match *piece {
            Piece::Marks(ref marks) => term(&Value::text(&**marks)),
            Piece::Variable { number, metanotion } => {
                let value =
                    variables.get(number).map_or("_".into(), |(name, _)| variable(name, number));
                format!("{}-{value}", atom(&self.grammar.metanotions[metanotion].name))
            }
        };
        format!("[{}]", pieces.iter().map(piece).format(", "))
    }

    fn arguments(
        &self,
        notion: &Notion,
        of: &Predicate,
        variables: &[(String, usize)],
    ) -> Vec<String> {
        let parts = self.grammar.split(&notion.pieces, &of.metanotions).1;
        of.arguments.iter().map(|&at| self.pattern(&parts[at], variables)).collect()
    }

    fn call(&self, notion: &Notion, variables: &[(String, usize)]) -> String {
        let of = self.predicates.iter().find(|one| one.has(notion)).expect("each notion has one");
        format!("derives({}, [{}])", of.name, self.arguments(notion, of, variables).join(", "))
    }

    fn rule(&self, Hyperrule { head, members, variables }: &Hyperrule, of: &Predicate) -> String {
        let parameters = (1..=of.arguments.len()).map(|number| format!("A{number}")).collect_vec();
        let patterns = self.arguments(head, of, variables);
        let pairs = parameters
            .iter()
            .zip(patterns)
            .map(|(name, pattern)| format!("{name} = {pattern}"))
            .join(", ");
        let mut goals = vec![format!("Head = [{pairs}], maplist(given, Head)")];
        for member in members {
            let (call, whole) =
                (self.call(member, variables), self.pattern(&member.pieces, variables));
            let may_vanish = member.pieces.iter().all(|piece| piece.metanotion().is_some());
            goals.push(if may_vanish { format!("(spelt(\"\", {whole}) ; {call})") } else { call });
        }
        goals.push("maplist(settled, Head)".into());
        let goals = if parameters.is_empty() { &goals[1..goals.len() - 1] } else { &goals };
        let written = members.iter().map(|member| &member.text).format(", ");
        format!("% {}: {written}.\n{}", head.text, clause(&applied(&of.name, &parameters), goals))
    }
}
