//! Chooses how many threads to use, by trying.
//!
//! Whether a second thread helps depends on the network, and on what else the machine is doing. So now and
//! then it tries twice or half as many, and keeps whichever handled messages faster. A run that spends most
//! of its time waiting for the wall clock goes back to one.

use std::time::{Duration, Instant};

/// The least time in slices on which to judge.
const EPOCH: Duration = Duration::from_millis(30);
/// Epochs between trials: the first, and the most after trials that changed nothing.
const PAUSE: (u32, u32) = (2, 128);
/// More threads must be this much faster to be worth their cores.
const MARGIN: f64 = 1.1;
/// A run that is busy for less than this share of the time, counting all of its threads, needs no more.
const LEISURE: f64 = 0.7;

pub(crate) struct Governor {
    most: usize,
    threads: usize,
    /// During a trial: the number to go back to, and its messages per second.
    incumbent: Option<(usize, f64)>,
    /// Epochs until the next trial, and the length of the present pause.
    countdown: u32,
    pause: u32,
    /// Which way the next trial goes, where there is a choice.
    upwards: bool,
    /// None in the first slice after a change, which also pays for moving the actors.
    epoch: Option<Epoch>,
}

struct Epoch {
    began: Instant,
    busy: Duration,
    messages: u64,
}

impl Governor {
    pub(crate) fn new(most: usize) -> Self {
        Self { most, threads: 1, incumbent: None, countdown: 0, pause: PAUSE.0, upwards: true, epoch: None }
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    /// Takes in a slice that ended `now`. `could_pay` tells whether a number of threads is worth a trial.
    pub(crate) fn observe(
        &mut self,
        now: Instant,
        took: Duration,
        messages: u64,
        could_pay: impl FnOnce(usize) -> bool,
    ) {
        let fresh = || Some(Epoch { began: now, busy: Duration::ZERO, messages: 0 });
        let Some(epoch) = &mut self.epoch else { return self.epoch = fresh() };
        epoch.busy += took;
        epoch.messages += messages;
        if epoch.busy < EPOCH {
            return;
        }
        let speed = epoch.messages as f64 / epoch.busy.as_secs_f64();
        let cores_used = self.threads as f64 * epoch.busy.div_duration_f64(now - epoch.began);
        let next = self.decide(speed, cores_used, could_pay);
        self.epoch = fresh().filter(|_| next == self.threads);
        self.threads = next;
    }

    fn decide(&mut self, speed: f64, cores_used: f64, could_pay: impl FnOnce(usize) -> bool) -> usize {
        if let Some((threads, old_speed)) = self.incumbent.take() {
            let wins =
                if self.threads > threads { speed > old_speed * MARGIN } else { speed * MARGIN > old_speed };
            self.rest(wins);
            return if wins { self.threads } else { threads };
        }
        if cores_used < LEISURE {
            return 1;
        }
        if let Some(left) = self.countdown.checked_sub(1) {
            self.countdown = left;
            return self.threads;
        }
        let upwards = self.threads == 1 || (self.upwards && self.threads < self.most);
        let trial = if upwards { (2 * self.threads).min(self.most) } else { self.threads / 2 };
        if upwards && !could_pay(trial) {
            self.rest(false);
            return self.threads;
        }
        self.incumbent = Some((self.threads, speed));
        trial
    }

    fn rest(&mut self, after_a_change: bool) {
        self.pause = if after_a_change { PAUSE.0 } else { (4 * self.pause).min(PAUSE.1) };
        self.countdown = self.pause;
        self.upwards ^= !after_a_change;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The threads used for each of 1,000 slices of 10 ms, with `gap` between them.
    fn choices(gap: Duration, speed: impl Fn(usize, usize) -> u64) -> Vec<usize> {
        let (mut governor, mut now, took) = (Governor::new(8), Instant::now(), Duration::from_millis(10));
        let slice = |slice| {
            let threads = governor.threads();
            now += gap + took;
            governor.observe(now, took, speed(slice, threads), |_| true);
            threads
        };
        (0..1000).map(slice).collect()
    }

    fn share_of(threads: usize, choices: &[usize]) -> f64 {
        choices.iter().filter(|&&chosen| chosen == threads).count() as f64 / choices.len() as f64
    }

    #[test]
    fn it_settles_on_the_fastest_number() {
        let speed = |_, threads: usize| [100, 180, 300, 200][threads.ilog2() as usize];
        assert!(share_of(4, &choices(Duration::ZERO, speed)) > 0.9);
    }

    #[test]
    fn it_gives_threads_up_when_the_machine_gets_busy() {
        let speed =
            |slice, threads: usize| if slice < 100 { 100 * threads.min(2) } else { 100 / threads } as u64;
        assert!(share_of(1, &choices(Duration::ZERO, speed)[700..]) > 0.9);
    }

    #[test]
    fn a_run_that_keeps_pace_with_ease_stays_on_one() {
        assert_eq!(share_of(1, &choices(Duration::from_millis(10), |_, threads| 100 * threads as u64)), 1.0);
    }
}
