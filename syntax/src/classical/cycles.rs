//! A cycle to show to people.

use std::collections::{BTreeMap, VecDeque};

/// A cycle of a graph, each node followed by one of its successors and the last by the first.
/// No shorter cycle passes through the first node.
pub fn find_cycle<N: Copy + Ord>(graph: &BTreeMap<N, Vec<N>>) -> Option<Vec<N>> {
    let successors = |node: N| graph.get(&node).into_iter().flatten().copied();
    let first = node_on_cycle(graph)?;
    let mut reached_from = BTreeMap::new();
    let mut frontier = VecDeque::from([first]);
    while !reached_from.contains_key(&first) {
        let node = frontier.pop_front()?;
        for next in successors(node) {
            reached_from.entry(next).or_insert_with(|| {
                frontier.push_back(next);
                node
            });
        }
    }
    let backwards = std::iter::successors(Some(reached_from[&first]), |node| {
        (*node != first).then(|| reached_from[node])
    });
    let mut cycle: Vec<N> = backwards.collect();
    cycle.reverse();
    Some(cycle)
}

fn node_on_cycle<N: Copy + Ord>(graph: &BTreeMap<N, Vec<N>>) -> Option<N> {
    let mut is_on_path = BTreeMap::new();
    let mut pending: Vec<(N, bool)> = graph.keys().rev().map(|&node| (node, true)).collect();
    while let Some((node, is_entering)) = pending.pop() {
        match (is_entering, is_on_path.get(&node)) {
            (true, Some(true)) => return Some(node),
            (true, Some(false)) => continue,
            (true, None) => {
                pending.push((node, false));
                pending.extend(graph.get(&node).into_iter().flatten().map(|&next| (next, true)));
            }
            (false, _) => {}
        }
        is_on_path.insert(node, is_entering);
    }
    None
}
