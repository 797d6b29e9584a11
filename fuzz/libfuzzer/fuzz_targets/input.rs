//! Trees as terms, as JSON and as source text. Each that is read prints and reads again.

#![no_main]

use agoracle_libfuzzer::{shown, source};
use agoracle_syntax::Source;
use agoracle_syntax::ag::{self, Grammar};
use agoracle_syntax::data::{Format, json_tree, parse_input, term};
use std::sync::LazyLock;

/// No LR(1) parser takes this, and some of its texts have two parses.
const AMBIGUOUS: &str = r#"
    start E; sort E = Add | Cat | Num | Text | List;
    node Add(l: E, r: E) = l "+" r;
    node Cat(l: E, r: E?) = "<" l (r)? ">";
    node Num(n: Int) = n;
    node Text(s: Str, on: Bool) = s on;
    node List(names: [Name]) = "[" names % "," "]";
    brackets E = "(" ")";
    comment "/*" "*/";"#;

static GRAMMARS: LazyLock<[Grammar; 2]> = LazyLock::new(|| {
    let picojava = include_str!("../../../papers/saiga/picojava/common.ag");
    let syntax = picojava
        .lines()
        .filter(|line| ["start", "node", "sort"].iter().any(|word| line.starts_with(word)));
    [&*syntax.collect::<String>(), AMBIGUOUS].map(|text| ag::from_text("g.ag", text).unwrap())
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(source) = source("input", bytes) else { return };
    for grammar in &*GRAMMARS {
        for format in [Format::Term, Format::Json, Format::Source] {
            let Some(tree) = shown(parse_input(grammar, &source, format)) else { continue };
            assert_eq!(grammar.shape.input_misfit(&tree), None);
            let printed = match format {
                Format::Term => term(&grammar.shape, &tree),
                Format::Json => json_tree(&grammar.shape, &tree),
                Format::Source => grammar.concrete.print(&grammar.shape, &tree).unwrap().text,
            };
            assert_eq!(
                parse_input(grammar, &Source::new("printed", printed), format).unwrap(),
                tree
            );
        }
    }
});
