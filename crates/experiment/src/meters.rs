//! Turns a network's running totals into each metric's series.

use atmsim_atm::{Network, RunningTotals};
use atmsim_kernel::Time;
use atmsim_scenario::{Class, Name};
use atmsim_stats::Series;
use rustc_hash::FxHashMap;

use crate::Quantity;
use crate::job::Design;
use crate::worker::{Finding, Snapshot};

pub(crate) struct Meters {
    /// The connections and the classes of calls that are watched.
    flows: [FxHashMap<Name, Watched>; 2],
    meters: Vec<Meter>,
}

#[derive(Default)]
struct Watched {
    meters: Vec<usize>,
    last: Counts,
    now: Counts,
}

struct Meter {
    quantity: Quantity,
    own: Series,
    delay: Option<Series>,
    skipped: u64,
}

/// Cells received, lost and their delay in picoseconds; calls offered and blocked.
#[derive(Clone, Copy, Default)]
struct Counts([u128; 5]);

impl Counts {
    fn of(totals: RunningTotals) -> Self {
        let RunningTotals { received, lost, delay_ps, offered, blocked, .. } = totals;
        Self([received.into(), lost.into(), delay_ps, offered.into(), blocked.into()])
    }

    fn add(&mut self, other: Self) {
        self.0 = std::array::from_fn(|place| self.0[place] + other.0[place]);
    }

    /// Zero for a flow that the network has forgotten meanwhile.
    fn since(self, earlier: Self) -> Self {
        Self(std::array::from_fn(|place| self.0[place].saturating_sub(earlier.0[place])))
    }

    /// The sum of the observations, and their number. Delays stay whole picoseconds, which add without rounding.
    fn ratio(self, quantity: Quantity) -> (f64, u64) {
        let [received, lost, delay_ps, offered, blocked] = self.0;
        match quantity {
            Quantity::Delay => (delay_ps as f64, received as u64),
            Quantity::Clr => (lost as f64, (received + lost) as u64),
            Quantity::Blocking => (blocked as f64, offered as u64),
        }
    }
}

impl Meters {
    pub(crate) fn new(design: &Design) -> Self {
        let mut flows = <[FxHashMap<Name, Watched>; 2]>::default();
        for (index, subject) in design.subjects.iter().enumerate() {
            for flow in &subject.flows {
                flows[usize::from(flow.is_calls)].entry(flow.name.clone()).or_default().meters.push(index);
            }
        }
        let meters = design.goal.metrics.iter().map(|metric| Meter {
            quantity: metric.quantity(),
            own: Series::default(),
            delay: (metric.quantity() == Quantity::Clr).then(Series::default),
            skipped: 0,
        });
        Self { flows, meters: meters.collect() }
    }

    /// What each meter's flows have counted since the last reading.
    fn read(&mut self, network: &Network) -> Vec<Counts> {
        // A name that has been deleted and used again comes more than once.
        network.running_totals(|class, name, totals| {
            if let Some(watched) = self.flows[usize::from(class == Class::Calls)].get_mut(name) {
                watched.now.add(Counts::of(totals));
            }
        });
        let mut gains = vec![Counts::default(); self.meters.len()];
        for watched in self.flows.iter_mut().flat_map(FxHashMap::values_mut) {
            let gain = watched.now.since(watched.last);
            watched.meters.iter().for_each(|&meter| gains[meter].add(gain));
            watched.last = std::mem::take(&mut watched.now);
        }
        gains
    }

    pub(crate) fn start(&mut self, network: &Network) {
        for (counts, meter) in self.read(network).into_iter().zip(&mut self.meters) {
            meter.skipped = counts.ratio(meter.quantity).1;
        }
    }

    pub(crate) fn steps_wanted(&self) -> u64 {
        self.meters[0].own.steps_wanted()
    }

    /// True at a checkpoint, which is the same for every series.
    pub(crate) fn add(&mut self, network: &Network, steps: u64) -> bool {
        let mut is_checkpoint = false;
        for (counts, meter) in self.read(network).into_iter().zip(&mut self.meters) {
            let (sum, count) = counts.ratio(meter.quantity);
            is_checkpoint = meter.own.add(steps, sum, count);
            if let Some(delay) = &mut meter.delay {
                let (sum, count) = counts.ratio(Quantity::Delay);
                delay.add(steps, sum, count);
            }
        }
        is_checkpoint
    }

    pub(crate) fn snapshot(&self, time: Time) -> Snapshot {
        let finding = |meter: &Meter| Finding {
            own: meter.own.analyse(),
            delay: meter.delay.as_ref().map(Series::analyse),
            skipped: meter.skipped,
        };
        Snapshot { time, metrics: self.meters.iter().map(finding).collect() }
    }
}
