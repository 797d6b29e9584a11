//! Classical grammars of every class, as text.
//!
//! Each production is written along a timeline of visits to its children, and an equation reads
//! what the timeline has made available. The [`Style`] shapes the timeline, and so the class.

mod expr;
mod nodes;
mod timeline;

use crate::trees::Choices;
use arbitrary::Unstructured;
use expr::Ty;
use itertools::Itertools;
use nodes::Nodes;
use timeline::Timeline;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Style {
    /// Nothing is inherited.
    Upward,
    /// Each visit is a pass from the left.
    Passes,
    Alternating,
    /// The visits to the children fall anywhere among the node's own.
    Nested,
    /// As `Nested`, with leaves whose dependencies close a cycle only when merged.
    Crossed,
    /// As `Nested`, and now and then an equation reads what is not yet available.
    Wild,
    /// Monotone equations over sets, which read anything of their own visit.
    Circular,
}

/// Each visit `v` has the inherited attribute `i<v>` and the synthesized attribute `s<v>`.
struct Attribute {
    name: String,
    ty: Ty,
    arms: Vec<String>,
}

struct Outline {
    style: Style,
    inherited: Vec<Attribute>,
    synthesized: Vec<Attribute>,
    /// Whether there is `depth`, which is inherited but has kind arms.
    has_depth: bool,
    is_lean: bool,
}

const DEPTH: &str = "attr depth: Int {
  K0 => if parent == null then 5 else 2 * parent.depth,
  _  => if parent != null then parent.depth + 1 else 0,
}";

const FUNCTIONS: &str = "
fun count(n: Int): Int = if n <= 0 then 0 else 1 + count(n - 1);
fun spin(n: Int): Int = if n == 2 then spin(n) else n;
fun former(a: Int, b: Int): Int = a;
fun three(): Int = 3;";

/// Whether a grammar is to have `circular` attributes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fixpoints {
    Sometimes,
    Always,
    /// In one visit, with one of them read by each equation. The denotational oracle has no
    /// cache, so on any other temporal IAG it takes time exponential in the rounds.
    Lean,
    Never,
}

pub fn grammar(dice: &mut Unstructured, fixpoints: Fixpoints) -> String {
    use Style::*;
    let styles = [
        Upward,
        Passes,
        Passes,
        Alternating,
        Nested,
        Nested,
        Crossed,
        Wild,
        Wild,
        Circular,
        Circular,
    ];
    let is_wanted = |style: &Style| {
        fixpoints == Fixpoints::Sometimes || (fixpoints == Fixpoints::Never) != (*style == Circular)
    };
    let style = *dice.pick(&styles.into_iter().filter(is_wanted).collect_vec());
    let is_lean = fixpoints == Fixpoints::Lean;
    let visits = match style {
        _ if is_lean => 1,
        Upward | Passes | Wild | Circular => 1 + dice.below(2),
        Alternating | Crossed => 2,
        Nested => 2 + dice.below(2),
    };
    let mut attributes = |letter: char| {
        let attribute = |visit| {
            let ty = match style {
                Circular => Ty::Set,
                _ if style != Crossed && dice.one_in(4) => *dice.pick(&Ty::ALL),
                _ => Ty::Int,
            };
            Attribute { name: format!("{letter}{visit}"), ty, arms: Vec::new() }
        };
        (0..visits).map(attribute).collect_vec()
    };
    let (synthesized, mut inherited) = (attributes('s'), attributes('i'));
    inherited.retain(|_| style != Upward);
    let has_depth = style != Upward && dice.one_in(4);
    let mut outline = Outline { style, inherited, synthesized, has_depth, is_lean };
    let nodes = Nodes::generate(dice, style == Crossed);
    for kind in &nodes.kinds {
        Timeline::new(dice, &mut outline, kind).write();
    }
    let mut parts = vec![nodes.text(dice), FUNCTIONS.into()];
    parts.extend(has_depth.then(|| DEPTH.into()));
    for (keyword, attributes) in [("inh", &outline.inherited), ("syn", &outline.synthesized)] {
        for Attribute { name, ty, arms } in attributes {
            let is_circular = style == Circular && (keyword == "syn" || dice.one_in(2));
            let modifier = if is_circular { " circular({})" } else { "" };
            let keyword = if dice.one_in(6) { "attr" } else { keyword };
            parts.push(format!(
                "{keyword} {name}: {}{modifier} {{\n{}}}",
                ty.name(),
                arms.concat()
            ));
        }
    }
    parts.join("\n\n")
}
