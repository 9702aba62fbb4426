use std::sync::Arc;
use std::sync::atomic::Ordering;

use atmsim_executor::{Executor, Scheduler};
use atmsim_kernel::{Runner, Simulation, Time};

use crate::model::{Gauge, Node, join};

#[test]
fn a_tight_cycle_jumps_idle_time() {
    let mut executor = Executor::new(Scheduler::NullMessage, 1).unwrap();
    let mut simulation = Simulation::default();
    // A token every millisecond, there and back over 10 ns: 10⁸ null messages a second by the plain rule.
    let a = simulation.add("a".into(), Node::ticking(1_000_000_000, 1));
    let b = simulation.add("b".into(), Node::default());
    join(&mut simulation, a, b, 10_000);
    join(&mut simulation, b, a, 10_000);
    executor.run(&mut simulation, Time::from_ps(1_000_500_000_000)).unwrap();

    let counts = executor.messages().unwrap();
    assert_eq!((simulation[a].seen, simulation[b].seen, counts.real), (1000, 1000, 2000));
    assert!((1..10_000).contains(&counts.null), "{counts:?}");
    assert_eq!(counts.null_ratio(), Some(counts.null as f64 / (counts.null + 2000) as f64));
}

#[test]
fn a_source_cannot_run_far_ahead_of_a_slow_cycle() {
    for threads in [1, 3] {
        let gauge = Arc::new(Gauge::default());
        let mut simulation = Simulation::default();
        let nodes = [Node::ticking(1, 1), Node::default(), Node::default(), Node::default()];
        let mut names = ["source", "relay", "a", "b"].into_iter();
        let [source, relay, a, b] = nodes.map(|mut node| {
            node.gauge = Some(gauge.clone());
            simulation.add(names.next().unwrap().into(), node)
        });
        for (from, to, lookahead) in [(source, relay, 0), (relay, a, 5), (a, b, 20), (b, a, 20)] {
            join(&mut simulation, from, to, lookahead);
        }
        Executor::new(Scheduler::NullMessage, threads)
            .unwrap()
            .run(&mut simulation, Time::from_ps(60_000))
            .unwrap();
        assert_eq!(simulation[a].seen, 60_000 - 6);
        assert!(gauge.peak.load(Ordering::Relaxed) < 6000, "{:?} on {threads}", gauge.peak);
    }
}

#[test]
fn only_the_null_message_scheduler_counts_messages() {
    let counts =
        |scheduler| Executor::new(scheduler, 1).unwrap().messages().map(|counts| counts.null_ratio());
    assert_eq!([Scheduler::Window, Scheduler::NullMessage].map(counts), [None, Some(None)]);
}
