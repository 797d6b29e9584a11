//! The contexts at which two indexical grammars are compared.

use crate::answer::Asking;
use crate::pair::Sampled;
use agoracle_analysis::dimensions::{self, Dimension, Dimensions};
use agoracle_fuzz::trees::{Mentions, Scalars};
use agoracle_syntax::indexical::{Context, Grammar};
use agoracle_syntax::{NodeId, Symbol, Tree, Value};
use itertools::{Itertools, iproduct};
use std::sync::Arc;

/// So many times are asked about in the innermost time dimension, and two in each outer one.
const TIMES: u32 = 4;
/// A few trees are asked at every time up to this one, and around those that are mentioned.
const LATE: u32 = 64;
const LATEST: usize = 20_000;
/// On the way to a late time, so that the values before it are stored and no recursion is deep.
const STRIDE: usize = 128;

pub(super) struct Contexts {
    grammar: Arc<Grammar>,
    /// Where either side can vary. In any other dimension one question stands for all.
    pub varies: Dimensions,
    /// The identifiers to ask about besides those of the input.
    spelt: Vec<Symbol>,
    /// Strings that are built from those. They need not be tokens.
    built: Vec<Symbol>,
    /// In ascending order.
    late_times: Vec<u32>,
}

impl Contexts {
    /// For the trees of the grammar.
    pub fn new(grammar: &Arc<Grammar>, varies: Dimensions, mentions: &Mentions) -> Contexts {
        let mentioned = mentions.counts(LATEST).flat_map(|time| [time as u32, time as u32 + 1]);
        let mentioned = mentioned.collect_vec();
        let strides = (0..=mentioned.iter().copied().fold(4 * LATE, u32::max)).step_by(STRIDE);
        let mut scalars = Scalars::default();
        scalars.widen(mentions.clone(), |_| true);
        Contexts {
            grammar: grammar.clone(),
            varies,
            spelt: mentions.texts().cloned().chain(["".into()]).unique().collect(),
            built: scalars.strings.values.into_iter().filter_map(text).collect(),
            late_times: (0..=LATE).chain(strides).chain(mentioned).sorted().dedup().collect(),
        }
    }

    pub fn sampled(&self) -> Sampled {
        let mut sampled = Sampled::new();
        if let Some(outermost) = self.time_dimensions().last() {
            let outer = if outermost > 0 { ", and 0 and 1 in outer times," } else { "" };
            let (listed, last) = (TIMES - 1, self.late_times.last().expect("there are late times"));
            let which =
                format!("0 to {listed}{outer} on every tree, and some up to {last} on a few");
            sampled.insert("times".into(), which);
        }
        if self.varies.contains(&Dimension::Identifier) {
            let which = "the input's, the grammars' and a new one on every tree, others on a few";
            sampled.insert("identifiers".into(), which.into());
        }
        sampled
    }

    fn time_dimensions(&self) -> impl Iterator<Item = usize> {
        let all = 0..=dimensions::LAST_TIME;
        all.filter(|&k| self.varies.contains(&Dimension::Time(k))).map(usize::from)
    }

    /// Those at which every tree is asked, and the others.
    pub fn of(&self, tree: &Tree, everywhere: bool, asking: Asking) -> [Vec<(NodeId, Context)>; 2] {
        let nodes =
            if everywhere && self.varies.contains(&Dimension::Tree) { tree.nodes() } else { 0..1 };
        let mut idents = vec![Symbol::from("")];
        if self.varies.contains(&Dimension::Identifier) {
            let tokens =
                tree.nodes().filter_map(|node| self.grammar.token_attribute(tree, node, "lex"));
            idents = tokens.filter_map(text).chain(self.spelt.iter().cloned()).unique().collect();
            let new =
                (0..).map(|n| Symbol::from(format!("x{n}"))).find(|new| !idents.contains(new));
            idents.extend(new);
        }
        let times =
            (0..=dimensions::LAST_TIME).map(|k| match self.varies.contains(&Dimension::Time(k)) {
                true => 0..if k == 0 { TIMES } else { 2 },
                false => 0..1,
            });
        let times = times.multi_cartesian_product().collect_vec();
        let at =
            |(node, time, ident)| (node, Context { time, ident, ..Context::at_node(tree, node) });
        let listed = iproduct!(nodes.clone(), times.clone(), idents.clone()).map(at).collect();
        let late = iproduct!(self.other_times(asking), nodes.clone(), idents);
        let is_built = asking == Asking::Thorough && self.varies.contains(&Dimension::Identifier);
        let strangers = iproduct!(self.built.iter().filter(|_| is_built).cloned(), nodes, times);
        let late = late.map(|(time, node, ident)| (node, time, ident));
        let strangers = strangers.map(|(ident, node, time)| (node, time, ident));
        [listed, strangers.chain(late).map(at).collect()]
    }

    /// Early ones first.
    fn other_times(&self, asking: Asking) -> Vec<Vec<u32>> {
        let varying = self.time_dimensions().collect_vec();
        let time = |of: &mut dyn FnMut(usize) -> u32| {
            let all = 0..=usize::from(dimensions::LAST_TIME);
            all.map(|k| if varying.contains(&k) { of(k) } else { 0 }).collect_vec()
        };
        let times = match asking {
            Asking::Listed | Asking::Given(_) => Vec::new(),
            Asking::Thorough => {
                // One dimension is late while the others are at 0, at 1, or as late.
                let each = iproduct!(&self.late_times, &varying, [Some(0), Some(1), None]);
                let each = each.filter(|&(&late, _, others)| late <= LATE || others == Some(0));
                each.map(|(&late, &which, others)| {
                    time(&mut |k| others.filter(|_| k != which).unwrap_or(late))
                })
                .collect()
            }
            Asking::Drawn(seed) => {
                let mut rng = fastrand::Rng::with_seed(seed);
                let mut drawn = |_| {
                    let end = 2 << rng.u32(..8);
                    rng.u32(..end)
                };
                (0..3).map(|_| time(&mut drawn)).sorted().collect()
            }
        };
        times.into_iter().filter(|_| !varying.is_empty()).unique().collect()
    }
}

fn text(value: Value) -> Option<Symbol> {
    if let Value::Text(text) = value { Some(text) } else { None }
}
