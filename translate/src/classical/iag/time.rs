//! Circular attributes as temporal ones: Tao's section 6.2.2.
//!
//! Attributes that depend on each other through a `circular` one become streams. Each equation of
//! a circular attribute is a key definition, `bottom fby equation`. What lies outside the cycle
//! reads a stream's value as soon as no key definition changes any more.

use super::names::Names;
use super::{CHILDREN, NODE};
use agoracle_syntax::ag::AttrId;
use agoracle_syntax::classical::Classical;
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// An attribute of the translation that follows the equations of an `.ag` attribute.
pub struct Version {
    pub attr: AttrId,
    pub name: String,
    /// It only says whether there is a key definition at a node.
    pub is_flag: bool,
}

struct Temporal {
    /// The least attribute of the cycle.
    cycle: AttrId,
    stream: String,
    /// Only for a circular attribute.
    flag: Option<String>,
}

pub struct Iterations {
    temporal: BTreeMap<AttrId, Temporal>,
    /// For each cycle, the attribute that says that it has settled in a subtree.
    settled: BTreeMap<AttrId, String>,
}

impl Iterations {
    pub fn of(classical: &Classical, names: &mut Names) -> Iterations {
        let equations = classical.sites.iter().flat_map(|&site| classical.equations(site));
        let arcs = equations.flat_map(|one| one.reads.iter().map(|&(_, read)| (one.attr, read)));
        let mut needs: BTreeSet<(AttrId, AttrId)> = arcs.collect();
        for via in classical.attributes() {
            for pair in classical.attributes().cartesian_product(classical.attributes()) {
                if needs.contains(&(pair.0, via)) && needs.contains(&(via, pair.1)) {
                    needs.insert(pair);
                }
            }
        }
        let (mut temporal, mut settled) = (BTreeMap::new(), BTreeMap::new());
        for attr in classical.attributes() {
            let is_mutual =
                |&other: &AttrId| needs.contains(&(attr, other)) && needs.contains(&(other, attr));
            let cycle = classical.attributes().filter(is_mutual).collect_vec();
            if cycle.iter().any(|&member| classical.is_circular(member)) {
                let name = &classical.grammar.attribute(attr).name;
                let stream = names.take(&format!("{name}_stream"));
                let flag =
                    classical.is_circular(attr).then(|| names.take(&format!("{name}_iterated")));
                settled.entry(cycle[0]).or_insert_with(|| names.take(&format!("{name}_settled")));
                temporal.insert(attr, Temporal { cycle: cycle[0], stream, flag });
            }
        }
        Iterations { temporal, settled }
    }

    pub fn is_empty(&self) -> bool {
        self.temporal.is_empty()
    }

    pub fn iterates(&self, attr: AttrId) -> bool {
        self.temporal.contains_key(&attr)
    }

    pub fn versions(&self, attr: AttrId, names: &Names) -> Vec<Version> {
        let version = |name: &str, is_flag| Version { attr, name: name.into(), is_flag };
        match self.temporal.get(&attr) {
            None => vec![version(names.attribute(attr), false)],
            Some(Temporal { stream, flag, .. }) => {
                let flag = flag.iter().map(|flag| version(flag, true));
                [version(stream, false)].into_iter().chain(flag).collect()
            }
        }
    }

    /// The stream, if `reader` is on a cycle with the attribute.
    pub fn stream_for(&self, reader: AttrId, attr: AttrId) -> Option<&str> {
        let (reader, read) = self.temporal.get(&reader).zip(self.temporal.get(&attr))?;
        (reader.cycle == read.cycle).then_some(&read.stream)
    }

    /// The ending conditions, and each attribute as its stream reduced by one.
    pub fn definitions(&self, names: &Names) -> Vec<String> {
        let reduced = self.temporal.iter().map(|(&attr, Temporal { cycle, stream, .. })| {
            let (name, settled) = (names.attribute(attr), &self.settled[cycle]);
            format!("{name} = {stream} asa ({settled} atn root {NODE});")
        });
        let endings = self.settled.iter().map(|(cycle, settled)| {
            let members = self.temporal.values().filter(|member| member.cycle == *cycle);
            let tests = members.filter_map(|Temporal { stream, flag, .. }| {
                Some(format!("(not {} or {stream} eq next {stream})", flag.as_ref()?))
            });
            format!(
                "{settled} = {} and ag-everywhere({settled}, {CHILDREN});",
                tests.format(" and ")
            )
        });
        reduced.chain(endings).collect()
    }
}
