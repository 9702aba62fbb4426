//! What a scrape takes from the network, on the run's thread.

use std::collections::HashMap;

use atmsim_atm::{Network, Object, Refusal, RunningTotals};
use atmsim_scenario::{Attributes, Class, Dn, Name, Severity};

/// The objects of one class that get series of their own: the first by name.
const MOST_PER_CLASS: usize = 1000;
/// The network's totals merge every connection's histogram, so past this many they are left out.
const MOST_FOR_TOTALS: usize = 10_000;
const SEVERITIES: [Severity; 4] = [Severity::Critical, Severity::Major, Severity::Minor, Severity::Warning];

pub(super) struct Reading {
    pub(super) commands: u64,
    pub(super) alarms: [(Severity, usize); 4],
    /// The network's own counters.
    pub(super) totals: Option<Attributes>,
    /// Switches, terminals and links.
    pub(super) equipment: Vec<Object>,
    /// Connections and classes of calls.
    pub(super) flows: Vec<(Class, Name, RunningTotals)>,
    /// Whether each class has more objects than are shown.
    pub(super) truncated: Vec<(Class, bool)>,
}

impl Reading {
    pub(super) fn take(network: &Network) -> Result<Self, Refusal> {
        let mut truncated = Vec::new();
        let mut first = |classes: &[Class]| -> Result<Vec<Dn>, Refusal> {
            let mut dns = Vec::new();
            for &class in classes {
                let mut all = network.walk(&Dn::ROOT, 1..=1, Some(class), None)?;
                dns.extend(all.by_ref().take(MOST_PER_CLASS));
                truncated.push((class, all.next().is_some()));
            }
            Ok(dns)
        };
        let equipment = network.objects(&first(&[Class::Switch, Class::Terminal, Class::Link])?)?;
        let shown = first(&[Class::Connection, Class::Calls])?;
        let shown = || shown.iter().flat_map(Dn::parts).cloned();

        let mut sums: HashMap<_, _> = shown().map(|key| (key, RunningTotals::default())).collect();
        network.running_totals(|class, name, totals| {
            if let Some(sum) = sums.get_mut(&(class, name.clone())) {
                add(sum, totals);
            }
        });
        let flows = shown().map(|key| (key.0, key.1.clone(), sums[&key])).collect();

        let mut connections = network.walk(&Dn::ROOT, 1..=1, Some(Class::Connection), None)?;
        let is_large = connections.nth(MOST_FOR_TOTALS).is_some();
        let totals = if is_large { None } else { Some(network.object(&Dn::ROOT)?.counters) };
        truncated.push((Class::Network, is_large));

        let mut alarms = SEVERITIES.map(|severity| (severity, 0));
        for alarm in network.alarms() {
            alarms
                .iter_mut()
                .for_each(|(severity, count)| *count += usize::from(*severity == alarm.severity));
        }
        Ok(Self { commands: network.sequence(), alarms, totals, equipment, flows, truncated })
    }
}

fn add(sum: &mut RunningTotals, more: RunningTotals) {
    sum.received += more.received;
    sum.lost += more.lost;
    sum.delay_ps += more.delay_ps;
    sum.offered += more.offered;
    sum.blocked += more.blocked;
}
