//! The torus against the plain model, on random traffic and commands.

use atmsim_kernel::{Duration, Time};

use super::super::{Measurements, Shape, Torus};
use super::Dice;
use super::plain::Plain;

/// The plain model and two tori. One is run only when it must be; the other is also run at random cuts,
/// and restored from checkpoints.
struct Bench {
    dice: Dice,
    now: Time,
    cells: u64,
    plain: Plain,
    whole: Torus<u64>,
    split: Torus<u64>,
}

impl Bench {
    fn new(mut dice: Dice, stations: u32, slots: u32, rings: u32) -> Self {
        let shape = Shape {
            stations,
            slots,
            rings,
            allowance: dice.pick(&[1, 2, 4, 16]),
            step: Duration::from_ps(dice.pick(&[1, 3, 706_667])),
            buffer: dice.pick(&[1, 5, 100]),
        };
        let now = Time::from_ps(dice.below(10_000 * shape.step.ps()));
        let torus = Torus::new(now, shape);
        Self { dice, now, cells: 0, plain: Plain::new(now, shape), whole: torus.clone(), split: torus }
    }

    fn wait_up_to(&mut self, steps: u64) {
        let step = self.plain.shape.step;
        let mut until = self.now + Duration::from_ps(self.dice.below(steps * step.ps() + 1));
        if self.dice.below(8) == 0 {
            until = until.next_multiple(step);
        }
        self.plain.run(until);
        let (mut whole, mut split) = (Vec::new(), Vec::new());
        if self.whole.next_event() < until {
            self.whole.run(until, |time, station, cell| whole.push((time, station, cell)));
        }
        while self.now < until {
            let anywhere = 1 + self.dice.below((until - self.now).ps());
            self.now += Duration::from_ps(self.dice.pick(&[1, anywhere, anywhere]));
            let promised = self.split.next_event();
            self.split.run(self.now, |time, station, cell| {
                assert!(promised <= time && time < self.now);
                split.push((time, station, cell));
            });
            assert!(self.split.next_event() >= self.now);
        }
        assert_eq!(whole, self.plain.delivered, "{:?}", self.plain.shape);
        assert_eq!(split, std::mem::take(&mut self.plain.delivered));
    }

    fn both(&mut self, act: impl Fn(&mut Torus<u64>, Time)) {
        act(&mut self.whole, self.now);
        act(&mut self.split, self.now);
    }

    fn burst(&mut self) {
        let Shape { stations, slots, .. } = self.plain.shape;
        let senders = 1 + self.dice.index(stations);
        let gap = self.dice.pick(&[0, 1, 1, 3, 3 * u64::from(slots)]);
        for _ in 0..self.dice.below(if gap > 3 { 6 } else { 80 }) {
            let (from, to, cell) = (self.dice.index(senders), self.dice.index(stations), self.cells);
            self.cells += 1;
            let accepted = self.plain.offer(from, to, cell);
            self.both(|torus, now| assert_eq!(torus.offer(now, from, to, cell), accepted));
            self.wait_up_to(gap);
        }
    }

    fn command(&mut self) {
        let ring = self.dice.index(self.plain.shape.rings);
        let value = 1 + self.dice.index(20);
        match self.dice.below(12) {
            0 | 1 => {
                let lost = sorted(self.plain.fail(ring));
                self.both(|torus, now| assert_eq!(sorted(torus.fail(now, ring)), lost));
            }
            2..=6 => {
                self.plain.repair(ring);
                self.both(|torus, now| torus.repair(now, ring));
            }
            7 | 8 => {
                self.plain.shape.allowance = value;
                self.both(|torus, now| torus.set_allowance(now, value));
            }
            9 => {
                self.plain.shape.buffer = value;
                self.both(|torus, _| torus.set_buffer(value));
            }
            10 => {
                let held = sorted(self.plain.drain());
                self.both(|torus, now| assert_eq!(sorted(torus.drain(now)), held));
            }
            _ => {
                let period = self.plain.take();
                self.both(|torus, now| assert_eq!(torus.take(now), period));
                self.split = serde_json::from_slice(&serde_json::to_vec(&self.split).unwrap()).unwrap();
            }
        }
    }

    fn compare(&self) {
        assert!(self.whole == self.split);
        assert_eq!(self.split.read(self.now), self.plain.period, "{:?}", self.plain.shape);
        assert_eq!(self.split.recent_reset_interval(self.now), self.plain.recent_reset_interval());
        let held = sorted(self.plain.cells());
        assert_eq!(sorted(self.split.cells().copied().collect()), held);
        assert_eq!(self.split.held(), held.len());
        assert!(!held.is_empty() || self.split.next_event() == Time::NEVER);
    }

    /// Idle gaps last up to `turns` turns of the ring.
    fn exercise(mut self, actions: u32, turns: u64) {
        let turn = u64::from(self.plain.shape.slots);
        for _ in 0..actions {
            match self.dice.below(10) {
                0..=3 => self.burst(),
                4..=6 => self.command(),
                7 | 8 => self.wait_up_to(4 * turn),
                _ => self.wait_up_to(turns * turn),
            }
            self.compare();
        }
    }
}

fn sorted(mut cells: Vec<u64>) -> Vec<u64> {
    cells.sort_unstable();
    cells
}

#[test]
fn a_lone_ring_agrees_with_the_plain_model() {
    for seed in 0..40 {
        let mut dice = Dice(seed);
        let stations = 1 + dice.index(8);
        let slots = stations + dice.pick(&[0, 0, 1, 2, 9]);
        Bench::new(dice, stations, slots, 1).exercise(60, 300);
    }
}

#[test]
fn a_torus_agrees_with_the_plain_model() {
    for seed in 100..130 {
        let mut dice = Dice(seed);
        let stations = 1 + dice.index(7);
        let (slots, rings) = (stations + dice.pick(&[0, 0, 1, 5]), 2 + dice.index(3));
        Bench::new(dice, stations, slots, rings).exercise(60, 300);
    }
}

#[test]
fn extreme_shapes_agree_with_the_plain_model() {
    let shapes =
        [(1, 1, 1), (1, 64, 1), (5, 63, 1), (64, 64, 1), (5, 65, 1), (70, 70, 1), (2, 4096, 1), (3, 3, 64)];
    for (seed, (stations, slots, rings)) in (200..).zip(shapes) {
        Bench::new(Dice(seed), stations, slots, rings).exercise(if slots > 100 { 10 } else { 40 }, 10);
    }
}

#[test]
fn a_jump_over_many_windows_agrees_with_the_plain_model() {
    for (seed, (stations, slots, rings)) in
        (300..).zip([(1, 1, 1), (4, 4, 1), (7, 7, 1), (3, 5, 1), (3, 4, 2)])
    {
        let mut bench = Bench::new(Dice(seed), stations, slots, rings);
        for _ in 0..4 {
            bench.burst();
            bench.wait_up_to(6_000 * u64::from(slots));
            bench.compare();
        }
    }
}

#[test]
fn merged_periods_equal_one_long_period() {
    let mut bench = Bench::new(Dice(400), 5, 6, 1);
    let mut total = Measurements::default();
    for _ in 0..20 {
        bench.burst();
        bench.wait_up_to(100);
        total.merge(&bench.split.take(bench.now));
    }
    assert!(total.carried() > 100);
    assert_eq!(total, bench.plain.period);
}
