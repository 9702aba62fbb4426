//! What can be said of a network before it runs: routes, offered loads, and contracts that are too tight.

use std::collections::BTreeMap;

use atmsim_kernel::Duration;
use atmsim_scenario::{CellRate, Name, Policing};

use super::Control;
use super::admission::rate_of;
use super::classes::CallClass;
use super::connections::ConnectionState;
use crate::ids::HopId;
use crate::report::{Plan, PlannedLoad, PlannedRoute};
use crate::source::{least_gap, mean_rate};

fn offered(connection: &ConnectionState) -> f64 {
    connection.spec.source.as_ref().map_or(0.0, mean_rate)
}

fn erlangs(class: &CallClass) -> f64 {
    class.rate * class.spec.holding.0.seconds()
}

impl Control {
    pub(crate) fn plan(&self) -> Plan {
        let topology = &self.topology;
        let mut loads: BTreeMap<HopId, f64> = BTreeMap::new();
        let mut plan = |name: &Name, hops: &[HopId], offered_cps: f64, adds_load: bool| {
            hops.iter().filter(|_| adds_load).for_each(|&hop| *loads.entry(hop).or_default() += offered_cps);
            PlannedRoute {
                name: name.clone(),
                admitted: !hops.is_empty(),
                route: topology.names_along(hops),
                offered_cps,
            }
        };
        let connections =
            self.connections.iter().map(|(name, state)| plan(name, state.hops(), offered(state), true));
        let connections = connections.collect();
        let paths = self.paths.iter().map(|(name, path)| {
            let channels =
                path.channels.iter().map(|name| &self.connections[name]).filter(|c| c.leg.is_some());
            plan(
                name,
                self.hops_of_path(path),
                channels.map(offered).fold(0.0, |sum, rate| sum + rate),
                false,
            )
        });
        let paths = paths.collect();
        let calls = self.calls.names.iter().map(|(name, &id)| {
            let class = &self.calls.classes[id];
            let contracted = class.spec.contract.scr.or(class.spec.contract.pcr).map_or(0.0, CellRate::cps);
            let each = class.spec.source.as_ref().map_or(contracted, mean_rate);
            plan(name, &class.first_choice(), erlangs(class) * each, true)
        });
        let calls = calls.collect();
        let ports = topology.link_names.values().flat_map(|link| link.hops()).map(|hop| PlannedLoad {
            link: topology.link_of(hop).spec.name.clone(),
            from: topology.nodes[topology[hop].from].name().clone(),
            to: topology.nodes[topology[hop].to].name().clone(),
            rate_cps: topology.link_of(hop).spec.rate.cps(),
            offered_cps: loads.get(&hop).copied().unwrap_or(0.0),
            booked_cps: rate_of(topology[hop].book.booked()).cps(),
        });
        Plan { connections, paths, calls, ports: ports.collect() }
    }

    /// Warns of each policed connection whose CDVT cannot absorb the jitter of sharing its access link.
    pub(crate) fn check_tolerances(&self, mut warn: impl FnMut(String)) {
        let mut sharers: BTreeMap<HopId, [u64; 4]> = BTreeMap::new();
        let connections = self.connections.values().map(|c| (c.hops().first().copied(), c.spec.contract, 1));
        let classes = self.calls.classes.values();
        let calls =
            classes.map(|c| (c.first_choice().first().copied(), c.spec.contract, erlangs(c).ceil() as u64));
        for (hop, contract, count) in connections.chain(calls) {
            if let Some(hop) = hop {
                let sharers = &mut sharers.entry(hop).or_default()[contract.category as usize];
                *sharers = sharers.saturating_add(count.min(u32::MAX.into()));
            }
        }
        for (name, connection) in self.connections.iter().filter(|_| self.has_cells) {
            let (spec, hops) = (&connection.spec, connection.hops());
            let (Some(pcr), Some(source), &[hop, _, ..]) = (spec.contract.pcr, &spec.source, hops) else {
                continue;
            };
            if spec.upc == Policing::Off {
                continue;
            }
            // At worst it waits for one cell of each neighbour of its priority or higher, and one of a lower.
            let (rivals, lower) = sharers[&hop].split_at(spec.contract.category as usize + 1);
            let ahead = rivals.iter().sum::<u64>() - 1 + lower.iter().sum::<u64>().min(1);
            let link = &self.topology.link_of(hop).spec;
            let slack = least_gap(source, link.rate.cell_time()) - pcr.cell_time();
            let needed = link.rate.cell_time() * ahead - slack;
            if needed > spec.contract.cdvt.0 {
                let suggested = Duration::from_micros(needed.ps().div_ceil(1_000_000));
                warn(format!(
                    "connection \"{name}\" is policed with a cdvt of {}, too small for the jitter of sharing link \
                     \"{}\": cells that keep the contract may be dropped; try cdvt = \"{suggested}\"",
                    spec.contract.cdvt.0, link.name,
                ));
            }
        }
    }
}
