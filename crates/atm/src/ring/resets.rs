//! The record of resets: their intervals for the period, and their recent mean for load control.

use atmsim_kernel::Duration;
use atmsim_stats::Distribution;
use serde::{Deserialize, Serialize};

/// The recent mean covers this many whole windows and the open one.
const WINDOWS: usize = 4;
/// Turns of the ring in a window: a few rounds even at saturation with an allowance of 64.
const TURNS_PER_WINDOW: u64 = 512;
/// Intervals of fewer steps are tallied in a table, since an idle ring resets every ten steps or so.
const SHORT: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Mark {
    resets: u64,
    /// The step of the last of them; at first, the ring's first step.
    step: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Resets {
    latest: Mark,
    /// `latest` as each window opened, oldest first. Windows start at multiples of `window` steps.
    marks: [Mark; WINDOWS + 1],
    window: u64,
    window_end: u64,
    step: Duration,
    short: Vec<u64>,
    long: Distribution,
}

impl Resets {
    pub(super) fn new(first_step: u64, slots: u32, step: Duration) -> Self {
        let latest = Mark { resets: 0, step: first_step };
        let window = TURNS_PER_WINDOW * u64::from(slots);
        Self {
            latest,
            marks: [latest; WINDOWS + 1],
            window,
            window_end: (first_step - first_step % window).saturating_add(window),
            step,
            short: vec![0; SHORT],
            long: Distribution::default(),
        }
    }

    /// Counts a reset at `step`, with its interval, `times` times.
    #[inline]
    pub(super) fn record(&mut self, step: u64, times: u64) {
        let interval = step - self.latest.step;
        self.latest = Mark { resets: self.latest.resets + times, step };
        match usize::try_from(interval).ok().and_then(|interval| self.short.get_mut(interval)) {
            Some(tally) => *tally += times,
            None => self.long.record_many((self.step * interval).ps(), times),
        }
    }

    /// Moves the last reset on, past repeats of a cycle that `record` has counted.
    pub(super) fn skip(&mut self, steps: u64) {
        self.latest.step += steps;
    }

    /// How far an idle ring may go at once towards `target`: only the last few windows need their marks.
    #[inline]
    pub(super) fn next_stop(&self, target: u64) -> u64 {
        if target <= self.window_end {
            return target;
        }
        let oldest_marked = (target / self.window).saturating_sub(WINDOWS as u64) * self.window;
        oldest_marked.max(self.window_end)
    }

    /// Notes that every step before `step` has been taken. It is past `window_end` only by whole windows.
    #[inline]
    pub(super) fn reach(&mut self, step: u64) {
        if step >= self.window_end {
            self.marks.rotate_left(1);
            self.marks[WINDOWS] = self.latest;
            self.window_end = step.saturating_add(self.window);
        }
    }

    pub(super) fn recent_mean(&self, next_step: u64) -> Duration {
        let [from, ..] = self.marks;
        let elapsed = self.step * (next_step - from.step);
        Duration::from_ps(elapsed.ps() / (self.latest.resets - from.resets).max(1))
    }

    pub(super) fn intervals(&self) -> Distribution {
        let mut intervals = self.long.clone();
        for (steps, &tally) in (0..).zip(&self.short).filter(|&(_, &tally)| tally > 0) {
            intervals.record_many((self.step * steps).ps(), tally);
        }
        intervals
    }

    pub(super) fn start_period(&mut self) {
        self.short.fill(0);
        self.long = Distribution::default();
    }
}
