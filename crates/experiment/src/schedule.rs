//! When workers start to measure, how often they look, and for how long: all from the scenario alone.

use atmsim_atm::Plan;
use atmsim_kernel::{Duration, Time};
use atmsim_scenario::{Level, Operation, Scenario, Source, Span, decode};
use atmsim_stats::Series;
use serde::{Deserialize, Serialize};

use crate::Goal;
use crate::error::{Error, bad_input};

// Work is counted in cell-hops. A call, or a change of a burst's rate on one link, is worth about this many.
const EVENT_WORK: f64 = 20.0;
/// The first steps do this much work and some more for each port and flow, as a look takes time for each.
const STEP_WORK: f64 = 400.0;
const STEP_WORK_EACH: f64 = 8.0;
/// By default a worker gives up after this much, which is about a minute.
const MOST_WORK: f64 = 1e9;
/// Per second, for a network in which nothing is planned to happen.
const IDLE_WORK: f64 = 1000.0;
/// A run that has seen fewer of the slowest source's cycles may look steady and not be.
const FEWEST_CYCLES: f64 = 50.0;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Schedule {
    /// The end of the warm-up, or the last change that the scenario makes.
    pub(crate) start: Time,
    pub(crate) step: Duration,
    /// No estimate converges earlier.
    pub(crate) earliest: Time,
    pub(crate) end: Time,
}

impl Schedule {
    /// `settled` and `plan` are the network as the events of `written` leave it.
    pub(crate) fn new(
        written: &Scenario,
        settled: &Scenario,
        plan: &Plan,
        goal: &Goal,
    ) -> Result<Self, Error> {
        let limit = goal.max_time.map(|most| (Time::ZERO + most).min(Time::LIMIT));
        let warmup = Time::ZERO + written.warmup.0;
        let horizon = limit.unwrap_or(Time::LIMIT);
        if horizon <= warmup {
            return bad_input(format!(
                "--max-time must be longer than the scenario's warmup, {}",
                written.warmup
            ));
        }
        let start = changes(written, settled).filter(|&time| time < horizon).fold(warmup, Time::max);
        let cycles = Duration::from_seconds(FEWEST_CYCLES * slowest_cycle_s(written, settled));
        let earliest = goal.min_time.map_or(start + cycles, |least| Time::ZERO + least);
        if goal.min_time.is_some() && earliest > horizon {
            return bad_input(format!("--min-time is longer than the time limit, {horizon}"));
        }

        let work = work_per_second(settled, plan);
        let end = limit.unwrap_or_else(|| {
            let length_s = (MOST_WORK / work).max(4.0 * (earliest.seconds() - start.seconds()));
            (start + Duration::from_seconds(round_up(length_s))).min(Time::LIMIT)
        });
        let size = plan.ports.len() + plan.connections.len() + plan.calls.len();
        let step = Duration::from_seconds(round_up((STEP_WORK + STEP_WORK_EACH * size as f64) / work));
        let longest = Duration::from_ps((end - start).ps() / Series::FIRST_CHECKPOINT);
        Ok(Self { start, step: step.min(longest).max(Duration::TICK), earliest, end })
    }
}

/// To 1, 2 or 5 times a power of ten.
fn round_up(value: f64) -> f64 {
    let decade = libm::exp10(libm::floor(libm::log10(value)));
    [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= value).unwrap_or(10.0) * decade
}

/// The times at which the scenario changes the network or its traffic.
fn changes<'a>(written: &'a Scenario, settled: &'a Scenario) -> impl Iterator<Item = Time> + 'a {
    let events = written.events.iter().flat_map(|event| {
        let repair = argument(&event.command.operation, "duration").map(|length| event.at + length);
        [Some(event.at), repair]
    });
    let connections = settled.connections.iter().flat_map(|connection| {
        let start = Time::ZERO + connection.start.unwrap_or_default().0;
        let last_frame = match &connection.source {
            Some(Source::Trace(trace)) if trace.repeat.is_none() => trace.frames.last(),
            _ => None,
        };
        [
            Some(start),
            connection.stop.map(|stop| Time::ZERO + stop.0),
            last_frame.map(|frame| start + frame.0.0),
        ]
    });
    events.chain(connections).flatten()
}

fn argument(operation: &Operation, key: &str) -> Option<Duration> {
    let Operation::Action { arguments, .. } = operation else { return None };
    decode::<Span>(arguments.get(key)?).ok().map(|span| span.0)
}

/// The longest time for which something random keeps its state: a call, a burst or a recurring fault.
fn slowest_cycle_s(written: &Scenario, settled: &Scenario) -> f64 {
    let connections = settled.connections.iter().filter(|connection| connection.stop.is_none());
    let sources = connections.map(|each| &each.source).chain(settled.calls.iter().map(|each| &each.source));
    let sources = sources.flatten().filter(|_| settled.level != Level::Call).filter_map(cycle_s);
    let calls = settled.calls.iter().map(|class| class.holding.0.seconds());
    let faults = written.events.iter().filter_map(|event| {
        let operation = &event.command.operation;
        Some((argument(operation, "mtbf")? + argument(operation, "duration")?).seconds())
    });
    sources.chain(calls).chain(faults).fold(0.0, f64::max)
}

/// `None` for a source whose rate never changes.
fn cycle_s(source: &Source) -> Option<f64> {
    let cycle_s = match source {
        Source::OnOff(source) => (source.on.0 + source.off.0).seconds(),
        Source::Talkspurt(source) => (source.on.0 + source.off.0).seconds(),
        Source::Video(source) => source.frame.0.seconds() / (1.0 - source.correlation),
        Source::File(source) => 1.0 / source.arrival.per_second(),
        Source::Markov(source) => {
            source.states.iter().map(|state| state.stay.0.seconds()).fold(0.0, f64::max)
        }
        // Every pass is the same, so a few are enough.
        Source::Trace(source) => source.repeat?.0.seconds() / 10.0,
        _ => return None,
    };
    Some(cycle_s).filter(|cycle_s| cycle_s.is_finite())
}

/// Roughly: it only sets the scale of steps and limits.
fn work_per_second(scenario: &Scenario, plan: &Plan) -> f64 {
    let arrivals = |class: &atmsim_scenario::Calls| class.arrival.per_second() * scenario.settings.overload;
    let calls: f64 = scenario.calls.iter().map(arrivals).sum();
    let traffic = if scenario.level == Level::Cell {
        plan.ports.iter().map(|port| port.offered_cps).sum()
    } else if scenario.level == Level::Call {
        0.0
    } else {
        let changes = |source: &Option<Source>| source.as_ref().map_or(0.0, rate_changes_per_second);
        let connections = scenario.connections.iter();
        let connections = connections.map(|each| changes(&each.source) * f64::from(each.count.unwrap_or(1)));
        let calls = scenario
            .calls
            .iter()
            .map(|each| changes(&each.source) * arrivals(each) * each.holding.0.seconds());
        let links = plan.connections.iter().chain(&plan.calls).map(|each| each.route.len()).max();
        connections.chain(calls).sum::<f64>() * links.unwrap_or(0) as f64 * EVENT_WORK
    };
    Some(traffic + calls * EVENT_WORK).filter(|&work| work > 0.0).unwrap_or(IDLE_WORK)
}

fn rate_changes_per_second(source: &Source) -> f64 {
    match source {
        Source::Video(source) => 2.0 / source.frame.0.seconds(),
        Source::Trace(source) => {
            source.repeat.map_or(0.0, |repeat| 2.0 * source.frames.len() as f64 / repeat.0.seconds())
        }
        _ => cycle_s(source).map_or(0.0, |cycle_s| 2.0 / cycle_s),
    }
}
