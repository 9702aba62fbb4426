//! The reference scheduler: one list, by time and then by actor (Bocci's space-time list).
//!
//! Each actor gets one instant at a time, with all of that instant's messages together. It relies on no
//! lookahead beyond whether a channel has any, which makes it a check on those that do.

use std::collections::BTreeSet;

use crate::board::{Board, Seating};
use crate::{Actor, Duration, NoLookahead, Runner, Simulation, Time};

/// Slow and plainly right.
#[derive(Clone, Copy, Debug, Default)]
pub struct EventList;

impl Runner for EventList {
    fn run<A: Actor>(&mut self, simulation: &mut Simulation<A>, end: Time) -> Result<(), NoLookahead> {
        let graph = simulation.graph()?;
        let seating = Seating::new(&graph, &graph.order);
        let mut board = Board::borrow(simulation, &seating);
        board.begin_slice(&seating, simulation.now..end);

        let mut due: Vec<Time> = (0..seating.seats.len()).map(|seat| board.next(&seating, seat)).collect();
        let mut list: BTreeSet<(Time, usize)> = due.iter().copied().zip(0..).collect();
        while let Some((now, seat)) = list.pop_first().filter(|&(time, _)| time < end) {
            due[seat] = board.run(&seating, seat, now + Duration::TICK);
            list.insert((due[seat], seat));
            for queue in seating.seats[seat].outputs.clone() {
                let front = board.queues[queue].front();
                if let Some(reader) = seating.readers[queue].filter(|&reader| front < due[reader]) {
                    debug_assert!((front, reader) > (now, seat), "a message was sent into the past");
                    list.remove(&(due[reader], reader));
                    list.insert((front, reader));
                    due[reader] = front;
                }
            }
        }

        board.give_back(simulation, &seating);
        simulation.now = end;
        Ok(())
    }
}
