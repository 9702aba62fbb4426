//! Everything about a torus but its cells: the clock, the protocol's state, and the jump over idle time.

use atmsim_kernel::{Duration, Time};
use atmsim_stats::Distribution;
use serde::{Deserialize, Serialize};

use super::Shape;
use super::cargo::Cargo;
use super::general::General;
use super::resets::Resets;
use super::single::Single;

/// An idle stretch of fewer turns is quicker to step through than to search for a cycle.
const TURNS_WORTH_A_SEARCH: u64 = 64;

/// The rules, on one representation of the slots. The state holds no absolute time and no unbounded round
/// number, so an idle ring returns to an equal state.
pub(super) trait Protocol: Clone + PartialEq {
    /// Takes the step at `now`, and tells whether it started a round.
    fn step<C: Copy>(
        &mut self,
        now: Time,
        allowance: u32,
        cargo: &mut Cargo<C>,
        deliver: &mut impl FnMut(Time, u32, C),
    ) -> bool;

    /// Takes steps with no cell anywhere, and reports those that start a round, counting from zero.
    fn coast(&mut self, steps: u64, reset: impl FnMut(u64));
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Engine {
    Single(Single),
    General(General),
}

impl Engine {
    fn new(shape: &Shape, in_service: &[bool]) -> Self {
        if shape.rings == 1 && shape.slots <= Single::MAX_SLOTS {
            Self::Single(Single::new(shape))
        } else {
            Self::General(General::new(shape, in_service))
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Control {
    pub(super) shape: Shape,
    /// The first step not yet taken. It falls behind while there are no cells to move.
    next_step: u64,
    in_service: Vec<bool>,
    rings_in_service: u32,
    engine: Engine,
    resets: Resets,
}

impl Control {
    pub(super) fn new(now: Time, shape: Shape) -> Self {
        let next_step = shape.step_from(now);
        let in_service = vec![true; shape.rings as usize];
        Self {
            shape,
            next_step,
            engine: Engine::new(&shape, &in_service),
            in_service,
            rings_in_service: shape.rings,
            resets: Resets::new(next_step, shape.slots, shape.step),
        }
    }

    #[inline]
    pub(super) fn next_time(&self) -> Time {
        self.shape.time_of(self.next_step)
    }

    /// Notes that a cell waits at `station`.
    #[inline]
    pub(super) fn wake(&mut self, station: u32) {
        if let Engine::Single(single) = &mut self.engine {
            single.wake(station);
        }
    }

    /// Takes the steps before `until`, or as many as it takes to deliver every cell.
    #[inline]
    pub(super) fn carry<C: Copy>(
        &mut self,
        until: Time,
        cargo: &mut Cargo<C>,
        deliver: &mut impl FnMut(Time, u32, C),
    ) {
        let mut now = self.next_time();
        while now < until && cargo.held() > 0 {
            let reset = match &mut self.engine {
                Engine::Single(single) => single.step(now, self.shape.allowance, cargo, deliver),
                Engine::General(general) => general.step(now, self.shape.allowance, cargo, deliver),
            };
            if reset {
                self.resets.record(self.next_step, 1);
            }
            self.next_step += 1;
            self.resets.reach(self.next_step);
            now += self.shape.step;
        }
    }

    /// Takes the steps before `now`, in which no cell can move.
    pub(super) fn idle(&mut self, now: Time) {
        let target = self.shape.step_from(now);
        let turn = u64::from(self.shape.slots);
        while self.next_step < target {
            let (from, to) = (self.next_step, self.resets.next_stop(target));
            match &mut self.engine {
                _ if self.rings_in_service == 0 => {}
                Engine::Single(single) => jump(single, &mut self.resets, from, to, turn),
                Engine::General(general) => jump(general, &mut self.resets, from, to, turn),
            }
            self.next_step = to;
            self.resets.reach(to);
        }
    }

    pub(super) fn set_allowance(&mut self, allowance: u32) {
        self.shape.allowance = allowance;
        if let Engine::Single(single) = &mut self.engine {
            single.apply_allowance(allowance);
        }
    }

    pub(super) fn in_service(&self, ring: u32) -> bool {
        self.in_service.get(ring as usize) == Some(&true)
    }

    #[inline]
    pub(super) fn rings_in_service(&self) -> u32 {
        self.rings_in_service
    }

    /// `ring` must be in service.
    pub(super) fn fail(&mut self, ring: u32) {
        self.in_service[ring as usize] = false;
        self.rings_in_service -= 1;
        match &mut self.engine {
            Engine::Single(_) => self.restart(),
            Engine::General(general) => general.fail(ring),
        }
    }

    pub(super) fn repair(&mut self, ring: u32) {
        if let Some(in_service @ false) = self.in_service.get_mut(ring as usize) {
            *in_service = true;
            self.rings_in_service += 1;
            if let Engine::General(general) = &mut self.engine {
                general.repair(ring);
            }
        }
    }

    pub(super) fn restart(&mut self) {
        self.engine = Engine::new(&self.shape, &self.in_service);
    }

    pub(super) fn reset_intervals(&self) -> Distribution {
        self.resets.intervals()
    }

    pub(super) fn recent_reset_interval(&self) -> Duration {
        self.resets.recent_mean(self.next_step)
    }

    pub(super) fn start_period(&mut self) {
        self.resets.start_period();
    }
}

/// Takes the idle steps `from..to`. Brent's method finds the cycle, in whole turns of the ring; one more
/// pass through it then stands for all the passes that fit.
#[inline]
fn jump<P: Protocol>(protocol: &mut P, resets: &mut Resets, mut from: u64, to: u64, turn: u64) {
    if to - from >= TURNS_WORTH_A_SEARCH * turn {
        let mut landmark = protocol.clone();
        let (mut cycle, mut patience) = (0, 8 * turn);
        while to - from >= turn {
            protocol.coast(turn, |step| resets.record(from + step, 1));
            from += turn;
            cycle += turn;
            if *protocol == landmark {
                // Every cycle has a reset, so the first interval of the next pass is like that of any other.
                let passes = (to - from) / cycle;
                if passes > 0 {
                    protocol.coast(cycle, |step| resets.record(from + step, passes));
                    resets.skip((passes - 1) * cycle);
                    from += passes * cycle;
                }
                break;
            }
            if cycle == patience {
                landmark.clone_from(protocol);
                (cycle, patience) = (0, 2 * patience);
            }
        }
    }
    protocol.coast(to - from, |step| resets.record(from + step, 1));
}
