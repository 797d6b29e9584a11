//! Grammars that use the forms which the checker lowers. The nodes are always the same, and
//! `productions.txt` has the ways to write each expression.

use crate::trees::Choices;
use arbitrary::Unstructured;
use itertools::Itertools;
use std::collections::BTreeMap;
use std::sync::LazyLock;

static SECTIONS: LazyLock<BTreeMap<&str, Vec<&str>>> = LazyLock::new(|| {
    let section = |text: &'static str| {
        let mut lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
        (lines.next().expect("a section has a name"), lines.collect())
    };
    include_str!("productions.txt").split("\n== ").skip(1).map(section).collect()
});

const BASE: &str = "start Top; sort E = Lit | Ref | Two;
    node Top(items: [E]+); node Lit(n: Int); node Ref(id: Name, text: Str);
    node Two(left: E, right: E?); node Row(items: [E]); extend sort E = Row;
    enum Shade = Light | Grey | Dark; record Tally(shade: Shade, count: Int);
    type Ints = [Int]; type Maybe = Int?; type Pair = Tally; type Nodes = [Node];
    fun twice(k: Int): Int = 2 * k;
    attr depth: Int { _ if parent == null => 0, _ => parent.depth + 1 }";

/// Each is declared only where its name is used, so that a grammar needs few features.
const ON_DEMAND: &[(&str, &str)] = &[
    ("seen", "coll seen: [Node] { <Kinds> => <Given> to <Targets> } <Recollected>"),
    ("grown", "syn grown: Node grafted circular(Lit(0)) { _ => Lit(min([grown.n + 1, <Digit>])) }"),
    ("given", "syn given(k: Int, from: Node): Node grafted { _ => Row([Lit(k), from, <Term>]) }"),
    ("built", "syn built: Node grafted { _ => <Term> }"),
    ("wrapped", "fun wrapped(inner: Term): Term = Row([inner, Lit(1)]);"),
];

/// Each is declared in one grammar in four.
const NOW_AND_THEN: &[&str] = &[
    "refine fun twice(m) = refined + refined(m + <Digit>);",
    "rewrite { <Rewrite>, <Rewrite> }",
    "forward { Row => Two(Lit(len(items)), first(items)) }",
];

const TYPES: &[&str] =
    &["Int", "Int", "Int", "Bool", "Str", "Ints", "Maybe", "Shade", "Pair", "Node", "Nodes"];
const DEPTH: usize = 3;

struct Writer<'a, 'data> {
    dice: &'a mut Unstructured<'data>,
    is_internal: bool,
    /// Whether a graft may have parameters. No `attr` can then fall back from a position to a kind.
    has_given: bool,
    /// The attributes so far, by type.
    attributes: Vec<(&'static str, String)>,
    /// The variables of type `Int` that are in scope.
    numbers: Vec<String>,
    variables: usize,
}

/// The text of a grammar, and its last attribute. With `is_internal` it may have what an outside
/// evaluator is not given: the order of nodes, an optional scalar in a node, and the origin
/// of a node in a graft with parameters.
pub fn write(dice: &mut Unstructured, is_internal: bool) -> (String, String) {
    let has_given = is_internal && dice.one_in(3);
    let mut writer =
        Writer { dice, is_internal, has_given, attributes: vec![], numbers: vec![], variables: 0 };
    let mut decls = vec![BASE.to_string()];
    decls.extend(is_internal.then(|| "node Opt(extra: Int?); extend sort E = Opt;".into()));
    for line in NOW_AND_THEN {
        decls.extend(writer.dice.one_in(4).then(|| writer.filled(line, 1, "")));
    }
    let mut name = String::new();
    for number in 0..writer.dice.between(1, 3) {
        name = format!("a{number}");
        decls.push(writer.attribute(&name));
    }
    for (word, line) in ON_DEMAND {
        let is_used = decls.iter().any(|decl| decl.contains(word));
        decls.extend(is_used.then(|| writer.filled(line, 2, "")));
    }
    (decls.join("\n"), name)
}

impl Writer<'_, '_> {
    /// It reads only earlier attributes, and has a value at nearly every node.
    fn attribute(&mut self, name: &str) -> String {
        let ty = self.dice.word(TYPES);
        let (keyword, patterns, last): (_, &[_], _) = match self.dice.below(4) {
            0 if !self.has_given => ("attr", &["<Kinds>", "<Places>"], "_"),
            1 => ("inh", &["<Places>"], "Top._"),
            2 => ("syn", &["<Kinds>"], "_"),
            _ => ("syn", &["Lit", "Two"], "Top | Lit | Ref | Two"),
        };
        let arm = |this: &mut Self, body: &str| {
            let guard = if this.dice.percent(50) { " if <Bool>" } else { "" };
            format!("{}{guard} => {body},", this.dice.word(patterns))
        };
        // A lowering must keep a variable from outside it in reach.
        let hole = match self.dice.one_in(3) {
            true => format!("<{ty}>"),
            false => format!("(let $1 = last(root.items).depth; <{ty} with $1>)"),
        };
        let arms = (0..self.dice.below(3)).map(|_| arm(self, &hole)).join(" ");
        let mut text = format!("{keyword} {name}: {ty} {{ {arms} {last} => {hole} }}");
        for rank in 1..=self.dice.weighted(&[5, 3, 1]) {
            let arm = arm(self, &format!("if <Bool> then {hole} else refined"));
            text += &format!(" refine {rank} {keyword} {name} {{ {arm} }}");
        }
        let text = self.filled(&text, DEPTH, "");
        // An `inh` has no value at the root.
        self.attributes.extend((keyword != "inh").then(|| (ty, name.to_string())));
        text
    }

    fn production(&mut self, section: &str, depth: usize) -> String {
        if section == "Int" && !self.numbers.is_empty() && self.dice.percent(40) {
            return self.dice.pick(&self.numbers).clone();
        }
        let earlier = self.dice.any(self.attributes.iter().filter(|one| one.0 == section));
        let earlier = earlier.map_or(String::new(), |one| one.1.clone());
        let fits = |(at, line): &(usize, &&str)| {
            (depth > 0 || *at == 0 || !line.contains('<'))
                && (self.is_internal || !line.starts_with('!'))
                && (self.has_given || !line.contains("given"))
                && (!earlier.is_empty() || **line != "@")
        };
        let lines = SECTIONS[section].iter().enumerate().filter(fits).map(|(_, line)| *line);
        let line = *self.dice.pick(&lines.collect_vec());
        let text = self.filled(line.trim_start_matches('!'), depth.saturating_sub(1), &earlier);
        if matches!(section, "Kinds" | "Places" | "Rewrite" | "Recollected") {
            text
        } else {
            format!("({text})")
        }
    }

    fn filled(&mut self, line: &str, depth: usize, earlier: &str) -> String {
        self.variables += 2;
        let [one, two] = [2, 1].map(|back| format!("v{}", self.variables - back));
        let line = line.replace("$1", &one).replace("$2", &two).replace('@', earlier);
        let (mut text, mut rest) = (String::new(), &*line);
        while let Some((before, after)) = rest.split_once('<') {
            text += before;
            let Some((hole, after)) = after.split_once('>').filter(|_| !after.starts_with(' '))
            else {
                text.push('<');
                rest = after;
                continue;
            };
            let (section, variable) =
                hole.split_once(" with ").map_or((hole, None), |(a, b)| (a, Some(b)));
            let outside = self.numbers.len();
            self.numbers.extend(variable.map(String::from));
            text += &self.production(section, depth);
            self.numbers.truncate(outside);
            rest = after;
        }
        text + rest
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::campaign::bytes_of_case;
    use agoracle_oracle::Engine;
    use agoracle_oracle::fast::Fast;
    use agoracle_syntax::ag::ast::ExprKind;
    use agoracle_syntax::ag::build;
    use agoracle_syntax::features::Feature;
    use agoracle_syntax::{Case, Limits, Outcome, ag};

    /// Both engines run one lowering, so they would agree on a local that it had numbered wrongly.
    #[test]
    fn a_binder_around_each_number_changes_no_outcome() {
        let mut values = 0;
        for number in 0..100 {
            let (bytes, all) =
                (bytes_of_case(1, number, 4096), Feature::ALL.iter().copied().collect());
            let case = crate::ag::generate::generate_in(
                &mut Unstructured::new(&bytes),
                &all,
                crate::ag::generate::Style::Forms(true),
            );
            let mut module = case.grammar.module.clone();
            let mut pending = module.decls.iter_mut().flat_map(|it| it.bodies_mut()).collect_vec();
            while let Some(e) = pending.pop() {
                match e.kind {
                    ExprKind::Int(_) => *e = build::bind("own", e.clone(), build::var("own")),
                    _ => pending.extend(e.operands_mut()),
                }
            }
            let bound = Case { grammar: ag::check(module).unwrap().into(), ..case.clone() };
            let [plain, bound] =
                [&case, &bound].map(|it| Fast::new(Limits::SEARCH).run(it).unwrap());
            for (plain, bound) in plain.outcomes.iter().zip(&bound.outcomes) {
                assert_ne!(
                    plain.agrees_with(bound),
                    Some(false),
                    "{}",
                    crate::ag::write_case(&case)
                );
                values += usize::from(matches!(plain, Outcome::Value(_)));
            }
        }
        assert!(values > 200, "{values}");
    }

    #[test]
    fn the_grammars_check_and_have_every_form_between_them() {
        let mut printed = String::new();
        for number in 0..120 {
            let is_internal = number % 2 == 0;
            let (text, _) =
                write(&mut Unstructured::new(&bytes_of_case(0, number, 4096)), is_internal);
            let grammar = ag::from_text("forms", &text).unwrap();
            assert!(is_internal || ag::internal_form(&grammar).is_none(), "{text}");
            printed += &ag::print::module(&grammar.module);
        }
        let forms = "last( first( range( [1..] ?? match implies starts_with( ends_with( split( lower( \
            upper( Name( Tally( .origin given( descendants ._ sorted( Opt(null) refined forward rewrite";
        for form in forms.split_whitespace() {
            assert!(printed.contains(form), "{form}");
        }
    }
}
