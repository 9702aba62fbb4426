//! Least-weight routes. Ties go to the route whose nodes' names sort first, and none passes through a terminal.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::topology::Topology;
use crate::ids::{HopId, Id, NodeId};

const UNREACHABLE: u128 = u128::MAX;

/// The least weight from every node to one destination.
#[derive(Clone, Debug)]
pub(super) struct Tree {
    to: NodeId,
    weights: Vec<u128>,
}

impl Tree {
    /// Dijkstra's algorithm, backwards from `to`, over the hops that are `allowed`.
    pub(super) fn new(topology: &Topology, to: NodeId, allowed: impl Fn(HopId) -> bool) -> Self {
        let mut weights = vec![UNREACHABLE; topology.nodes.bound()];
        weights[to.index()] = 0;
        let mut frontier = BinaryHeap::from([Reverse((0, to))]);
        while let Some(Reverse((weight, node))) = frontier.pop() {
            if weight > weights[node.index()] {
                continue;
            }
            for hop in topology.exits(node).map(HopId::reverse) {
                let (from, total) = (topology[hop].from, weight + topology.link_of(hop).weight);
                if total < weights[from.index()] && allowed(hop) {
                    weights[from.index()] = total;
                    if !topology.nodes[from].is_terminal() {
                        frontier.push(Reverse((total, from)));
                    }
                }
            }
        }
        Self { to, weights }
    }

    /// `allowed` is the same as for [`Tree::new`].
    pub(super) fn route(
        &self,
        topology: &Topology,
        from: NodeId,
        allowed: impl Fn(HopId) -> bool,
    ) -> Option<Vec<HopId>> {
        let (mut node, mut route) = (from, Vec::new());
        while node != self.to {
            let leads_on = |&hop: &HopId| {
                let next = topology[hop].to;
                self.weights[next.index()].checked_add(topology.link_of(hop).weight)
                    == Some(self.weights[node.index()])
                    && (next == self.to || !topology.nodes[next].is_terminal())
                    && allowed(hop)
            };
            let names =
                |&hop: &HopId| (topology.nodes[topology[hop].to].name(), &topology.link_of(hop).spec.name);
            let hop = topology.exits(node).filter(leads_on).min_by_key(names)?;
            route.push(hop);
            node = topology[hop].to;
        }
        Some(route)
    }
}

pub(super) fn least_weight(
    topology: &Topology,
    [from, to]: [NodeId; 2],
    allowed: impl Fn(HopId) -> bool + Copy,
) -> Option<Vec<HopId>> {
    Tree::new(topology, to, allowed).route(topology, from, allowed)
}

/// Up to `count` loop-free routes over links that are up, lightest first, by Yen's algorithm. Routes that
/// differ only in a choice between parallel links count as one.
pub(super) fn lightest(topology: &Topology, ends: [NodeId; 2], count: usize) -> Vec<Vec<HopId>> {
    let mut found: Vec<Vec<HopId>> = Vec::new();
    let mut candidates: Vec<_> =
        least_weight(topology, ends, |hop| topology.link_of(hop).up).into_iter().collect();
    let rank = |route: &Vec<HopId>| {
        (route.iter().map(|&hop| topology.link_of(hop).weight).sum::<u128>(), topology.names_along(route))
    };
    while let Some(best) = candidates.pop() {
        found.push(best.clone());
        if found.len() == count {
            break;
        }
        for (shared, &hop) in best.iter().enumerate() {
            let (root, spur) = (&best[..shared], topology[hop].from);
            let same_root = found.iter().filter(|route| route.starts_with(root));
            let taken: Vec<NodeId> = same_root.map(|route| topology[route[shared]].to).collect();
            let allowed = |hop: HopId| {
                let next = topology[hop].to;
                topology.link_of(hop).up
                    && !(topology[hop].from == spur && taken.contains(&next))
                    && root.iter().all(|&earlier| topology[earlier].from != next)
            };
            let detour = least_weight(topology, [spur, ends[1]], allowed).map(|rest| [root, &rest].concat());
            candidates.extend(detour);
        }
        candidates.sort_by_cached_key(|route| Reverse(rank(route)));
        candidates.dedup();
    }
    found
}
