//! Dependency graphs and i/o graphs in Graphviz's DOT. An arrow points the way a value flows.

use agoracle_evaluator::treewalk::IoGraphs;
use agoracle_syntax::classical::{Direction, Occ, Productions, Slot};

/// A box for each production. The dashed arrows are the arcs of its children's i/o graphs.
pub fn dependency_graphs(grammar: &Productions) -> String {
    let io = IoGraphs::of(grammar);
    let clusters = grammar.productions.iter().enumerate().map(|(number, p)| {
        let id = |occ: Occ| format!("p{number}_{}_{}", occ.position, occ.slot);
        let nodes = grammar.occurrences(p);
        let nodes =
            nodes.map(|occ| node(&id(occ), &grammar.occurrence_name(p, occ), grammar.slot(p, occ)));
        let arcs = io.augmented(p).map(|(from, to)| {
            let is_local = p.rules.iter().any(|rule| rule.target == to);
            format!("{} -> {}{};", id(from), id(to), if is_local { "" } else { " [style=dashed]" })
        });
        cluster(number, &grammar.heading(p), nodes.chain(arcs))
    });
    format!("digraph dependencies {{\n{}}}\n", clusters.collect::<String>())
}

/// A box for each nonterminal.
pub fn io_graphs(grammar: &Productions) -> String {
    let io = IoGraphs::of(grammar);
    let clusters = grammar.nonterminals.iter().enumerate().map(|(x, nonterminal)| {
        let id = |slot: usize| format!("x{x}_{slot}");
        let slots = nonterminal.slots.iter().enumerate();
        let nodes = slots.map(|(number, slot)| node(&id(number), &slot.name, slot));
        let arcs = io.arcs(x).map(|(input, output)| format!("{} -> {};", id(input), id(output)));
        cluster(x, &nonterminal.name, nodes.chain(arcs))
    });
    format!("digraph io {{\n{}}}\n", clusters.collect::<String>())
}

fn node(id: &str, label: &str, slot: &Slot) -> String {
    let shape = match slot.direction {
        Direction::Inherited => "box",
        Direction::Synthesized => "ellipse",
    };
    format!("{id} [label={}, shape={shape}];", quoted(label))
}

fn cluster(number: usize, label: &str, statements: impl Iterator<Item = String>) -> String {
    let body: String = statements.map(|statement| format!("    {statement}\n")).collect();
    match body.is_empty() {
        true => body,
        false => {
            format!("  subgraph cluster_{number} {{\n    label={};\n{body}  }}\n", quoted(label))
        }
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
