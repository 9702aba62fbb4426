//! Which route a call takes: the policies of Hind (1994), section 4.1.

use atmsim_scenario::{CellRate, Contract, Routing};
use atmsim_stats::Stream;
use serde::{Deserialize, Serialize};

use super::search::lightest;
use super::topology::Topology;
use crate::ids::{HopId, NodeId};

/// For each step of a route, the parallel links that it may take, lightest first.
type Candidate = Vec<Vec<HopId>>;

/// The routes from a class's terminal to one destination, and what its policy has learnt about them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct RouteTable {
    /// The first choice, then the alternatives.
    routes: Vec<Candidate>,
    /// The alternative that DAR has in mind.
    remembered: usize,
    /// The learning automaton's probability for each route.
    odds: Vec<f64>,
}

/// One call's request.
pub(super) struct Attempt<'a> {
    pub(super) topology: &'a Topology,
    pub(super) contract: &'a Contract,
    /// The switches whose rings take no new calls.
    pub(super) refusing: &'a [NodeId],
    /// Receives the route.
    pub(super) hops: &'a mut Vec<HopId>,
}

impl Attempt<'_> {
    /// Trunk reservation keeps the last of a link for first choices.
    fn succeeds(&mut self, route: &Candidate, is_first_choice: bool) -> bool {
        let topology = self.topology;
        let fits = |hop: &&HopId| {
            let kept =
                if is_first_choice { CellRate::ZERO } else { topology.link_of(**hop).spec.reservation };
            topology[**hop].book.has_room(self.contract, kept)
                && topology[**hop].labels.free_channels() > 0
                && !self.refusing.contains(&topology[**hop].to)
        };
        self.hops.clear();
        self.hops.extend(route.iter().map_while(|parallel| parallel.iter().find(fits)));
        self.hops.len() == route.len()
    }

    /// The room on the fullest link of the route just found.
    fn room(&self) -> u128 {
        self.hops.iter().map(|&hop| self.topology[hop].book.free()).min().unwrap_or(0)
    }
}

impl RouteTable {
    /// Finds the routes over the links that are up. What was learnt is kept if they are the same.
    pub(super) fn refresh(
        &mut self,
        topology: &Topology,
        ends: [NodeId; 2],
        policy: Routing,
        alternatives: u32,
    ) {
        let count = if policy == Routing::Fixed { 1 } else { 1 + alternatives as usize };
        let parallel = |hop: HopId| {
            let mut hops = topology.between(topology[hop].from, topology[hop].to);
            hops.retain(|&hop| topology.link_of(hop).up);
            hops
        };
        let routes = lightest(topology, ends, count)
            .into_iter()
            .map(|route| route.into_iter().map(parallel).collect());
        let routes: Vec<Candidate> = routes.collect();
        if routes != self.routes {
            *self = Self { remembered: 1, odds: vec![1.0 / routes.len() as f64; routes.len()], routes };
        }
    }

    pub(super) fn hops(&self) -> impl Iterator<Item = HopId> {
        self.routes.iter().flatten().flatten().copied()
    }

    pub(super) fn first_choice(&self) -> Vec<HopId> {
        self.routes.first().into_iter().flatten().map(|parallel| parallel[0]).collect()
    }

    /// The rank of the route that the call gets, if any. `step` is the automata's learning rate.
    pub(super) fn choose(
        &mut self,
        policy: Routing,
        step: f64,
        draws: &mut Stream,
        call: &mut Attempt,
    ) -> Option<usize> {
        let count = self.routes.len();
        if count > 1 && matches!(policy, Routing::RewardInaction | Routing::RewardPenalty) {
            let rank = draws.weighted(&self.odds);
            let admitted = call.succeeds(&self.routes[rank], rank == 0);
            if admitted || policy == Routing::RewardPenalty {
                self.learn(rank, admitted, step);
            }
            return admitted.then_some(rank);
        }
        if call.succeeds(self.routes.first()?, true) {
            return Some(0);
        }
        let mut succeeds = |&rank: &usize| call.succeeds(&self.routes[rank], false);
        match policy {
            _ if count == 1 => None,
            Routing::Random => Some(1 + draws.below(count - 1)).filter(succeeds),
            Routing::Dar if succeeds(&self.remembered) => Some(self.remembered),
            Routing::Dar => {
                self.remembered = 1 + draws.below(count - 1);
                None
            }
            Routing::LeastBusy => {
                // Of equals, `max_by_key` gives the last, so the ranks run backwards.
                let room =
                    |rank: usize| call.succeeds(&self.routes[rank], false).then(|| (rank, call.room()));
                let (rank, _) = (1..count).rev().filter_map(room).max_by_key(|&(_, room)| room)?;
                call.succeeds(&self.routes[rank], false).then_some(rank)
            }
            _ => (1..count).find(succeeds),
        }
    }

    /// A linear automaton: success draws probability to the route tried, and failure shares it out to the rest.
    fn learn(&mut self, tried: usize, admitted: bool, step: f64) {
        let others = (self.odds.len() - 1) as f64;
        for (rank, odds) in self.odds.iter_mut().enumerate() {
            let target = if admitted { f64::from(rank == tried) } else { f64::from(rank != tried) / others };
            *odds += step * (target - *odds);
            // Subnormal numbers are slow, and these odds would never come up.
            if *odds < 1e-100 {
                *odds = 0.0;
            }
        }
    }
}
