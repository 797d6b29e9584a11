//! The files in `suite/cases`.
//!
//! ```text
//! == saiga/minleaf.ag          a grammar: these shapes or papers, then the lines that follow
//! -- rule/id core: Sentence.   a case of that grammar, and the feature under test
//! tree Leaf(1)                 or `text ..` for source text; without either, the previous tree
//! ask / minleaf                any line of a script
//! ask * minleaf                at each node that has an arm, in preorder; `^` is the reverse
//! at-most 20                   equations
//! repeat 9 set /v 1; set /v 2  these, so many times; they may not change the tree's shape
//! ```
//!
//! In a case, `<3*ab>` stands for `ababab`.

use super::SuiteCase;
use agoracle_syntax::ag::{self, Grammar};
use agoracle_syntax::data::{Format, parse_call, parse_input, parse_script};
use agoracle_syntax::features::{Feature, Features};
use agoracle_syntax::{Action, Case, NodeRef, Question, Source, Span, Tree};
use std::error::Error;
use std::sync::Arc;

type Parsed<T> = Result<T, Box<dyn Error>>;

macro_rules! embedded {
    ($folder:literal: $($path:literal),*) => {
        &[$(($path, include_str!(concat!($folder, $path)))),*]
    };
}

const SHAPES: &[(&str, &str)] =
    embedded!("../../suite/shapes/": "blocks.ag", "graph.ag", "lists.ag", "pairs.ag");
/// Copies of the examples, since a package cannot reach outside its folder.
const PAPERS: &[(&str, &str)] = embedded!("../../suite/papers/":
    "extensions/liveness.ag",
    "saiga/minleaf.ag",
    "saiga/picojava/common.ag",
    "saiga/picojava/env.ag",
    "saiga/picojava/lookup.ag",
    "treewalk/binary.ag"
);

pub fn ids(text: &str) -> impl Iterator<Item = &str> {
    text.split("\n-- ").skip(1).filter_map(|part| part.split(' ').next())
}

/// Of each grammar that has a wanted case.
pub fn cases(text: &str, is_wanted: &dyn Fn(&str) -> bool) -> Parsed<Vec<SuiteCase>> {
    let mut all = Vec::new();
    for group in text.replace('\r', "").split("\n==").skip(1).filter(|it| ids(it).any(is_wanted)) {
        let mut parts = group.split("\n-- ");
        let source = grammar_text(parts.next().unwrap_or_default())?;
        let grammar = Arc::new(ag::from_text("grammar.ag", &source)?);
        let mut previous = None;
        for part in parts {
            let id = part.split(' ').next().unwrap_or_default();
            let one = case(part, &source, &grammar, previous).map_err(|e| format!("{id}: {e}"))?;
            previous = Some(one.case.tree.clone());
            all.push(one);
        }
    }
    Ok(all)
}

fn grammar_text(section: &str) -> Parsed<Arc<str>> {
    let (files, own) = section.split_once('\n').unwrap_or((section, ""));
    let mut lines = Vec::new();
    for name in files.split_whitespace() {
        let (_, text) = SHAPES.iter().chain(PAPERS).find(|(path, _)| *path == name).ok_or(name)?;
        lines.extend(text.lines().filter(|line| !line.starts_with("import ")));
    }
    lines.extend(own.lines());
    Ok(format!("{}\n", lines.join("\n").trim()).into())
}

fn case(
    section: &str,
    source: &Arc<str>,
    grammar: &Arc<Grammar>,
    mut input: Option<Tree>,
) -> Parsed<SuiteCase> {
    let mut lines = section.lines().filter(|line| !line.is_empty());
    let (head, tests) = lines.next().and_then(|line| line.split_once(": ")).ok_or("no sentence")?;
    let (id, feature) = head.split_once(' ').ok_or("no feature")?;
    let (mut script, mut most_equations, mut edited) = (Vec::new(), None, None);
    for line in lines.map(expand) {
        let line = Source::new(id, line);
        let (word, rest) = line.text.split_once(' ').ok_or("a line has one word")?;
        let tree = edited.as_ref().or(input.as_ref()).ok_or("no tree");
        match (word, rest.split_once(' ')) {
            ("tree", _) => {
                input = Some(parse_input(grammar, &Source::new(id, rest), Format::Term)?)
            }
            ("text", _) => {
                input = Some(parse_input(grammar, &Source::new(id, rest), Format::Source)?)
            }
            ("at-most", _) => most_equations = Some(rest.parse()?),
            ("repeat", Some((times, lines))) => {
                let lines = Source::new(id, lines.replace(';', "\n"));
                let once = parse_script(grammar, tree?, &Span::new(&lines, 0..lines.text.len()))?;
                script.extend(
                    once.iter().cycle().take(once.len() * times.parse::<usize>()?).cloned(),
                );
            }
            ("ask", Some((order @ ("*" | "^"), call))) => {
                let (attr, args) = parse_call(grammar, tree?, call)?;
                let mut nodes = grammar.nodes_defining(attr, tree?);
                if order == "^" {
                    nodes.reverse();
                }
                let attr = &grammar.attribute(attr).name;
                let question = |at| Question { at, attr: attr.clone(), args: args.clone() };
                script.extend(nodes.into_iter().map(NodeRef::Input).map(question).map(Action::Ask));
            }
            _ => {
                let actions = parse_script(grammar, tree?, &Span::new(&line, 0..line.text.len()))?;
                if let [Action::Edit(edit)] = &*actions {
                    edited = Some(edit.apply(&grammar.shape, tree?)?);
                }
                script.extend(actions);
            }
        }
    }
    Ok(SuiteCase {
        id: id.into(),
        tests: tests.into(),
        feature: Feature::named(feature).ok_or("an unknown feature")?,
        needs: Features::new(),
        source: source.clone(),
        case: Case { grammar: grammar.clone(), tree: input.ok_or("no tree")?, script },
        expected: Vec::new(),
        most_equations,
    })
}

fn expand(line: &str) -> String {
    let repeated = |piece: &str| {
        let (count, rest) = piece.split_once('*')?;
        let (text, rest) = rest.split_once('>')?;
        Some(text.repeat(count.parse().ok()?) + rest)
    };
    let mut pieces = line.split('<');
    let first = pieces.next().unwrap_or_default().to_string();
    pieces.fold(first, |line, piece| line + &repeated(piece).unwrap_or(format!("<{piece}")))
}
