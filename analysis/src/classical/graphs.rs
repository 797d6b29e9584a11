//! A production's dependency graph, with graphs pasted in for its children.

use agoracle_syntax::classical::{Direction, Occ, Production, Productions};
use std::collections::{BTreeMap, BTreeSet};

/// Arcs from inherited to synthesized slots of one nonterminal.
pub type Graph = BTreeSet<(usize, usize)>;

/// D(p)[G₁, …, Gₙ]
pub struct Pasted(BTreeMap<Occ, Vec<Occ>>);

impl Pasted {
    pub fn new<'a>(p: &Production, children: impl IntoIterator<Item = &'a Graph>) -> Pasted {
        let mut arcs: BTreeMap<Occ, Vec<Occ>> = BTreeMap::new();
        for rule in &p.rules {
            rule.uses.iter().for_each(|&used| arcs.entry(used).or_default().push(rule.target));
        }
        for (graph, position) in children.into_iter().zip(1..) {
            let at = |slot| Occ { position, slot };
            graph.iter().for_each(|&(i, s)| arcs.entry(at(i)).or_default().push(at(s)));
        }
        Pasted(arcs)
    }

    /// The ends of the paths of one arc or more.
    fn reached_from(&self, start: Occ) -> BTreeSet<Occ> {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(occ) = pending.pop() {
            pending
                .extend(self.0.get(&occ).into_iter().flatten().filter(|&&to| reached.insert(to)));
        }
        reached
    }

    pub fn has_cycle(&self) -> bool {
        self.0.keys().any(|&occ| self.reached_from(occ).contains(&occ))
    }

    /// The paths from the left side's inherited attributes to its synthesized ones.
    pub fn projected(&self, grammar: &Productions, p: &Production) -> Graph {
        let left = grammar.symbol(p, 0);
        let paths = left.slots_going(Direction::Inherited).flat_map(|i| {
            let reached = self.reached_from(Occ { position: 0, slot: i });
            reached.into_iter().filter(|end| end.position == 0).map(move |end| (i, end.slot))
        });
        paths.collect()
    }

    pub fn arcs(&self) -> usize {
        self.0.values().map(Vec::len).sum()
    }
}
