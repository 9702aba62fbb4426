//! Routes and loads, as `atmsim check` shows them.

use std::io::{self, Write};

use atmsim_atm::{Plan, PlannedLoad, PlannedRoute};
use atmsim_scenario::{Name, Scenario};

use super::table::Table;
use super::text::printable;
use super::units::{count, counted, load, rate};

const MOST_ROWS: usize = 20;

pub(crate) fn write(out: &mut dyn Write, scenario: &Scenario, plan: &Plan) -> io::Result<()> {
    let parts = [
        (scenario.switches.len(), "switch", "switches"),
        (scenario.terminals.len(), "terminal", "terminals"),
        (scenario.links.len(), "link", "links"),
        (plan.paths.len(), "path", "paths"),
        (plan.connections.len(), "connection", "connections"),
        (plan.calls.len(), "class of calls", "classes of calls"),
        (scenario.events.len(), "event", "events"),
    ];
    let parts: Vec<_> =
        parts.iter().filter(|part| part.0 > 0).map(|&(n, one, many)| counted(n, one, many)).collect();
    let contents = if parts.is_empty() { "an empty network".to_owned() } else { parts.join(", ") };
    writeln!(out, "{} is valid: {contents}", printable(&scenario.name))?;
    routes(out, "path", &plan.paths)?;
    routes(out, "connection", &plan.connections)?;
    routes(out, "calls", &plan.calls)?;
    loads(out, &plan.ports)
}

fn routes(out: &mut dyn Write, heading: &str, routes: &[PlannedRoute]) -> io::Result<()> {
    if routes.is_empty() {
        return Ok(());
    }
    let mut groups: Vec<_> = routes.chunk_by(are_copies).collect();
    groups.sort_by_key(|group| group[0].admitted);
    let mut table = Table::new([heading, "offered", "route"]).numeric([1]);
    for group in groups.iter().take(MOST_ROWS) {
        let (first, offered) = (&group[0], rate(group[0].offered_cps));
        let (name, offered) = match group {
            [_, .., last] => (
                format!("{}..{}", first.name, copy_number(&last.name)),
                format!("{} x {offered}", group.len()),
            ),
            _ => (first.name.to_string(), offered),
        };
        let nodes: Vec<_> = first.route.iter().map(Name::as_str).collect();
        table.row([
            name,
            offered,
            if first.admitted { nodes.join(" > ") } else { "NOT ADMITTED".to_owned() },
        ]);
    }
    writeln!(out)?;
    table.write(out)?;
    let left_out: usize = groups.iter().skip(MOST_ROWS).map(|group| group.len()).sum();
    if left_out > 0 {
        writeln!(out, "(--json has the other {})", count(left_out as u64))?;
    }
    Ok(())
}

/// `video-1` and `video-2`, as `count` makes them, which fared the same.
fn are_copies(one: &PlannedRoute, next: &PlannedRoute) -> bool {
    let follows = numbered(&one.name)
        .zip(numbered(&next.name))
        .is_some_and(|((stem, number), next)| (stem, u64::from(number) + 1) == (next.0, next.1.into()));
    follows && (one.admitted, &one.route, one.offered_cps) == (next.admitted, &next.route, next.offered_cps)
}

fn numbered(name: &Name) -> Option<(&str, u32)> {
    let (stem, number) = name.as_str().rsplit_once('-')?;
    Some((stem, number.parse().ok()?))
}

fn copy_number(name: &Name) -> u32 {
    numbered(name).map_or(0, |(_, number)| number)
}

fn loads(out: &mut dyn Write, ports: &[PlannedLoad]) -> io::Result<()> {
    let share = |port: &PlannedLoad| port.offered_cps / port.rate_cps;
    // A sum of rates that exactly fills a link may be a rounding error above it.
    let is_overloaded = |port: &PlannedLoad| share(port) > 1.0 + 1e-9;
    let mut used: Vec<_> =
        ports.iter().filter(|port| port.offered_cps > 0.0 || port.booked_cps > 0.0).collect();
    if used.is_empty() {
        return Ok(());
    }
    used.sort_by(|a, b| share(b).total_cmp(&share(a)));
    let mut table = Table::new(["link", "towards", "rate", "offered", "load", "booked", ""]).numeric(2..6);
    for &port in used.iter().take(MOST_ROWS) {
        table.row([
            port.link.as_str(),
            port.to.as_str(),
            &rate(port.rate_cps),
            &rate(port.offered_cps),
            &load(share(port)),
            &load(port.booked_cps / port.rate_cps),
            if is_overloaded(port) { "OVERLOADED" } else { "" },
        ]);
    }
    writeln!(out)?;
    table.write(out)?;
    if used.len() > MOST_ROWS {
        writeln!(
            out,
            "(the {MOST_ROWS} busiest; --json has the other {})",
            count((used.len() - MOST_ROWS) as u64)
        )?;
    }
    let overloaded = ports.iter().filter(|port| is_overloaded(port)).count();
    if overloaded > 0 {
        let directions = counted(overloaded, "link direction is", "link directions are");
        writeln!(out, "\n{directions} overloaded, before any loss, policing or blocking.")?;
    }
    Ok(())
}
