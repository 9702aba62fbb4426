//! What the protocol promises: capacity, fairness and order.

use atmsim_kernel::{Duration, Time};

use super::super::{Measurements, Shape, Torus};
use super::Dice;

const STEP: Duration = Duration::from_micros(1);

fn at(step: u64) -> Time {
    Time::ZERO + STEP * step
}

fn torus(stations: u32, rings: u32, allowance: u32) -> Torus<u64> {
    Torus::new(Time::ZERO, Shape { stations, slots: stations, rings, allowance, step: STEP, buffer: 8 })
}

/// Keeps the queues of `senders` full through `steps`, and returns the measurements.
fn saturate(
    torus: &mut Torus<u64>,
    steps: std::ops::Range<u64>,
    senders: &[u32],
    mut destination: impl FnMut(u32) -> u32,
) -> Measurements {
    for step in steps.clone() {
        for &from in senders {
            while torus.queue_length(from) < 8 {
                torus.offer(at(step), from, destination(from), step);
            }
        }
        torus.run(at(step + 1), |_, _, _| {});
    }
    torus.take(at(steps.end))
}

fn assert_capacities(
    (stations, rings): (u32, u32),
    senders: &[u32],
    mut destination: impl FnMut(u32) -> u32,
    expected: [f64; 3],
) {
    for (allowance, expected) in [4, 16, 64].into_iter().zip(expected) {
        let period = saturate(&mut torus(stations, rings, allowance), 0..10_000, senders, &mut destination);
        let carried = period.carried() as f64 / 10_000.0;
        assert!((carried / expected - 1.0).abs() < 0.05, "allowance {allowance}: {carried}, not {expected}");
    }
}

// The capacities, in multiples of the ring's rate, come from an independent model of the same rules.

#[test]
fn destination_release_carries_more_than_the_ring_rate() {
    assert_capacities((6, 1), &[0, 2, 4], |from| from + 1, [0.92, 1.92, 2.63]);
}

#[test]
fn overlapping_flows_share_one_ring_rate() {
    assert_capacities((6, 1), &[0, 1], |from| from + 3, [0.53, 0.82, 0.95]);
}

#[test]
fn a_torus_adds_capacity() {
    assert_capacities((6, 2), &[0, 1], |from| from + 3, [0.73, 1.42, 1.82]);
}

#[test]
fn uniform_traffic_approaches_twice_the_ring_rate() {
    let mut dice = Dice(1);
    assert_capacities(
        (7, 1),
        &[0, 1, 2, 3, 4, 5, 6],
        |from| (from + 1 + dice.index(6)) % 7,
        [1.17, 1.66, 1.87],
    );
}

#[test]
fn no_station_starves_even_as_rings_fail_and_return() {
    let mut torus = torus(6, 3, 4);
    let mut now = 0;
    // Lengths that differ catch the trials and resets at every stage.
    for (spell, length) in (0..30).zip(400..) {
        torus.repair(at(now), spell % 3);
        torus.fail(at(now), (spell + 1) % 3);
        let period = saturate(&mut torus, now..now + length, &[0, 1, 2, 3, 4], |_| 5);
        now += length;
        assert!(period.resets() >= 8, "{} resets", period.resets());
        for station in &period.stations[..5] {
            assert!(station.carried().abs_diff(4 * period.resets()) <= 8, "{station:?}");
        }
    }
}

#[test]
fn a_torus_keeps_cells_in_order() {
    let mut torus = torus(5, 4, 16);
    let mut dice = Dice(2);
    let mut last = [[0; 5]; 5];
    for cell in 1..20_000 {
        let now = at(cell / 6);
        torus.run(now, |_, to, label| {
            let last = &mut last[(label % 5) as usize][to as usize];
            assert!(label > *last);
            *last = label;
        });
        let from = dice.index(5);
        torus.offer(now, from, dice.index(5), 5 * cell + u64::from(from));
        match dice.below(400) {
            0 => drop(torus.fail(now, dice.index(4))),
            1..4 => torus.repair(now, dice.index(4)),
            _ => {}
        }
    }
    assert!(last.as_flattened().iter().all(|&label| label > 90_000));
}

#[test]
fn a_cell_that_arrives_at_a_step_leaves_in_it_and_moves_one_place_a_step() {
    let mut torus = torus(6, 1, 16);
    torus.offer(at(0), 0, 2, 7);
    torus.offer(at(0), 3, 3, 8);
    torus.cells_mut().for_each(|cell| *cell *= 10);
    let mut delivered = Vec::new();
    torus.run(Time::NEVER, |time, station, cell| delivered.push((time, station, cell)));
    assert_eq!(delivered, [(at(2), 2, 70), (at(6), 3, 80)]);
}

#[test]
fn an_unused_ring_resets_every_two_turns_to_the_end_of_time() {
    // Each station's trial returns after one turn and its reset after another: rounds start at 5, 15, 25...
    let steps = Time::LIMIT.ps() / STEP.ps();
    assert_eq!(torus(5, 1, 16).read(Time::LIMIT).resets(), steps / 10);
}

#[test]
fn with_every_ring_failed_cells_wait_and_the_reset_interval_grows() {
    let mut torus = torus(4, 1, 16);
    let idle = torus.recent_reset_interval(at(100_004));
    assert!(STEP * 8 <= idle && idle < (STEP * 8).scaled(1.01));
    torus.fail(at(100_004), 0);
    torus.offer(at(100_004), 0, 1, 7);
    assert_eq!(torus.next_event(), Time::NEVER);
    assert!(torus.recent_reset_interval(at(200_004)) >= STEP * 100_000);
    torus.repair(at(200_004), 0);
    let mut delivered = Vec::new();
    torus.run(Time::NEVER, |time, station, cell| delivered.push((time, station, cell)));
    assert_eq!(delivered, [(at(200_005), 1, 7)]);
}
