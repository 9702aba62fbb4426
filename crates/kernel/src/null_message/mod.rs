//! The Chandy–Misra–Bryant scheduler's rule, for actors that share nothing but messages.
//!
//! Each actor is a [`Process`]. Whatever it sends carries a *promise*: nothing earlier will follow on that
//! channel. A [`Letter`] with a promise and no messages is a null message. A process handles all that is
//! before the least promise on its inputs, and as every cycle has lookahead, some process always can.
//!
//! Two things are added to the classic rule. *Receipts* stop a sender from running far ahead of its
//! receiver. A *floor*, a time before which nothing is pending anywhere, lets a cycle jump idle time
//! where its null messages would creep through it one lookahead at a time.

mod letter;
mod process;
mod wiring;

use std::sync::Arc;

pub use letter::Letter;
pub use process::Process;
pub use wiring::{Address, Wiring};

use crate::{Actor, NoLookahead, Simulation, Time};

/// Takes the actors out of `simulation` for a slice that ends at `end`. The wiring is the very same
/// [`Arc`] from one slice to the next until it changes, and numbers the processes in the order given.
pub fn split<A: Actor>(
    simulation: &mut Simulation<A>,
    end: Time,
) -> Result<(Arc<Wiring>, Vec<Process<A>>), NoLookahead> {
    let wiring = match &simulation.wiring {
        Some(wiring) => wiring.clone(),
        None => Arc::new(Wiring::new(simulation)?),
    };
    simulation.wiring = Some(wiring.clone());
    let mut processes: Vec<_> =
        wiring.places.iter().map(|place| Process::new(simulation, place.clone(), end)).collect();

    // What was held back at the cut has no lookahead, so it is delivered before any promise is made.
    let mut letter = Letter::default();
    for (sender, place) in wiring.places.iter().enumerate() {
        for (output, to) in place.receivers.iter().enumerate() {
            if let Some(to) = to
                && processes[sender].has_news(output)
            {
                processes[sender].write(output, &mut letter);
                processes[to.process].read(to.port, &mut letter);
            }
        }
    }
    Ok((wiring, processes))
}

/// Puts the actors back, once every process [is done](Process::is_done) and every letter has been read.
pub fn join<A: Actor>(
    simulation: &mut Simulation<A>,
    processes: impl IntoIterator<Item = Process<A>>,
    end: Time,
) {
    for process in processes {
        assert!(process.is_done(), "a slice ended with events still to handle");
        process.give_back(simulation);
    }
    simulation.now = end;
}
