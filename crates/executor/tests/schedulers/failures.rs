use std::panic::{self, AssertUnwindSafe};

use atmsim_kernel::{Runner, Simulation, Time};

use crate::model::{Node, executors, join};

#[test]
fn a_cycle_without_lookahead_is_refused_by_name_and_nothing_is_lost() {
    for mut executor in executors() {
        let mut simulation = Simulation::default();
        let [a, b, c, d] = ["a", "b", "c", "d"].map(|name| simulation.add(name.into(), Node::ticking(5, 1)));
        for (from, to) in [(a, b), (b, c), (c, d), (d, b)] {
            join(&mut simulation, from, to, 0);
        }
        let error = executor.run(&mut simulation, Time::from_ps(100)).unwrap_err();
        assert_eq!(error.to_string(), "the cycle b -> c -> d -> b has no lookahead");
        assert_eq!((simulation.now(), simulation.actors().count()), (Time::ZERO, 4));
    }
}

#[test]
fn a_panic_in_an_actor_reaches_the_caller() {
    for broken in 0..2 {
        for mut executor in executors() {
            let mut simulation = Simulation::default();
            let ids = ["a", "b"].map(|name| simulation.add(name.into(), Node::ticking(5, 1)));
            join(&mut simulation, ids[0], ids[1], 100);
            join(&mut simulation, ids[1], ids[0], 100);
            simulation[ids[broken]].panics_at = Some(Time::from_ps(1000));
            let run = AssertUnwindSafe(|| executor.run(&mut simulation, Time::LIMIT));
            assert!(panic::catch_unwind(run).is_err(), "{:?}", executor.scheduler());
        }
    }
}
