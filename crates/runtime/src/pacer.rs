//! Ties simulated time to the wall clock.

use std::time::Instant;

use atmsim_kernel::{Duration, Time};

use crate::Speed;

/// The most lag that is made up, in wall seconds: enough for a hiccup, too little to race after a stall.
const MOST_LAG_S: f64 = 1.0;
/// An episode of slipping ends only below this lag, so that a run on the edge does not warn over and over.
const RECOVERED_S: f64 = 0.1;

/// It never reads a clock: each method is handed the wall time and the network's time.
#[derive(Debug)]
pub(crate) struct Pacer {
    speed: Speed,
    /// A wall time and the simulated time that was due then. Working from one origin, errors do not add up.
    origin: (Instant, Time),
    slipped_s: f64,
    slipping: bool,
}

/// How a run stands against the wall clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pace {
    /// The simulated time to run to.
    pub(crate) due: Time,
    pub(crate) lag_s: f64,
    /// Lag has been written off for the first time in this episode.
    pub(crate) began_slipping: bool,
}

impl Pacer {
    pub(crate) fn new(speed: Speed, wall: Instant, now: Time) -> Self {
        Self { speed, origin: (wall, now), slipped_s: 0.0, slipping: false }
    }

    /// Paces from here on, owing nothing for the past: not a pause, nor lag at another speed.
    pub(crate) fn restart(&mut self, speed: Speed, wall: Instant, now: Time) {
        *self = Self { slipped_s: self.slipped_s, ..Self::new(speed, wall, now) };
    }

    pub(crate) fn speed(&self) -> Speed {
        self.speed
    }

    pub(crate) fn slipped_s(&self) -> f64 {
        self.slipped_s
    }

    /// Writes off any lag beyond the most that is made up.
    pub(crate) fn pace(&mut self, wall: Instant, now: Time) -> Pace {
        let elapsed_s = |origin: Instant| wall.saturating_duration_since(origin).as_secs_f64();
        let lag_s = elapsed_s(self.origin.0) - (now - self.origin.1).seconds() / self.speed.get();
        let was_slipping = self.slipping;
        if lag_s > MOST_LAG_S {
            self.origin.0 += std::time::Duration::from_secs_f64(lag_s - MOST_LAG_S);
            self.slipped_s += lag_s - MOST_LAG_S;
            self.slipping = true;
        } else if lag_s < RECOVERED_S {
            self.slipping = false;
        }
        let due = self.origin.1 + Duration::from_seconds(elapsed_s(self.origin.0) * self.speed.get());
        Pace {
            due: due.min(Time::LIMIT),
            lag_s: lag_s.clamp(0.0, MOST_LAG_S),
            began_slipping: self.slipping && !was_slipping,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn speed(speed: f64) -> Speed {
        speed.try_into().unwrap()
    }

    fn at(seconds: f64) -> Time {
        Time::ZERO + Duration::from_seconds(seconds)
    }

    /// A pacer, and a way to name wall times in seconds from its start.
    fn start(at_speed: f64) -> (Pacer, impl Fn(f64) -> Instant) {
        let start = Instant::now();
        (Pacer::new(speed(at_speed), start, Time::ZERO), move |s| {
            start + std::time::Duration::from_secs_f64(s)
        })
    }

    #[test]
    fn the_time_due_is_wall_time_times_speed() {
        for (speed, due) in [(1e-9, 5e-10), (1e-6, 5e-7), (1.0, 0.5), (4.0, 2.0), (1e6, 5e5)] {
            let (mut pacer, wall) = start(speed);
            assert_eq!(pacer.pace(wall(0.5), Time::ZERO).due, at(due));
        }
    }

    #[test]
    fn nothing_is_due_past_the_end_of_time() {
        let (mut pacer, wall) = start(1e9);
        assert_eq!(pacer.pace(wall(0.5), Time::ZERO).due, Time::LIMIT);
    }

    #[test]
    fn lag_is_in_wall_seconds() {
        let (mut pacer, wall) = start(4.0);
        assert_eq!(pacer.pace(wall(1.0), at(3.0)), Pace { due: at(4.0), lag_s: 0.25, began_slipping: false });
        assert_eq!(pacer.slipped_s(), 0.0);
    }

    #[test]
    fn a_pause_is_not_made_up() {
        let (mut pacer, wall) = start(1.0);
        pacer.restart(speed(2.0), wall(60.0), at(1.0));
        assert_eq!(pacer.pace(wall(60.5), at(1.0)).due, at(2.0));
        assert_eq!(pacer.slipped_s(), 0.0);
    }

    #[test]
    fn one_second_of_a_stall_is_made_up_and_the_rest_is_written_off() {
        let (mut pacer, wall) = start(2.0);
        assert_eq!(pacer.pace(wall(4.0), at(2.0)), Pace { due: at(4.0), lag_s: 1.0, began_slipping: true });
        assert_eq!(pacer.pace(wall(4.5), at(5.0)), Pace { due: at(5.0), lag_s: 0.0, began_slipping: false });
        pacer.restart(speed(1.0), wall(5.0), at(5.0));
        assert_eq!(pacer.slipped_s(), 2.0);
    }

    #[test]
    fn an_episode_of_slipping_lasts_until_the_run_has_caught_up() {
        let (mut pacer, wall) = start(1.0);
        // Slips 1 s, gets to 0.5 s behind, slips 1 s more, catches up, and slips again.
        let began = [(2.0, 0.0), (2.5, 1.0), (4.0, 1.0), (4.5, 2.5), (9.0, 2.5)]
            .map(|(wall_s, now_s)| pacer.pace(wall(wall_s), at(now_s)).began_slipping);
        assert_eq!(began, [true, false, false, false, true]);
    }

    #[test]
    fn an_hour_of_small_steps_does_not_drift() {
        let (mut pacer, wall) = start(0.3);
        let end =
            (1..=36_000).fold(Time::ZERO, |now, step| pacer.pace(wall(f64::from(step) / 10.0), now).due);
        assert_eq!(end, at(1080.0));
    }
}
