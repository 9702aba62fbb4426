//! The window scheduler's rule, on one thread's share of the actors.

use std::mem;
use std::ops::Range;
use std::sync::Arc;

use super::earliest::Earliest;
use super::exchange::{Exchange, Mail};
use super::layout::Plan;
use crate::board::Board;
use crate::{Actor, Duration, Simulation, Time};

/// Nothing waits for a sink, so it runs only once this many messages are due on one input: the more, the
/// larger the partition, since less of a sink stays in cache between its turns.
const SINK_BATCH_PER_UNIT: usize = 8;
const SINK_BATCH: (usize, usize) = (128, 4096);
/// A quarter of that will do when the thread has nothing better.
const SPARE_SHARE: usize = 4;

/// Some of a simulation's actors, for one slice.
///
/// Its thread calls [`work`](Self::work), [`trade`](Self::trade) and [`absorb`](Self::absorb) in turn
/// until it [is done](Self::is_done).
pub struct Partition<A: Actor> {
    plan: Arc<Plan>,
    board: Board<A>,
    slice: Range<Time>,
    stage: Stage,
    has_traded: bool,
    /// By seat: the earliest thing not yet handled.
    due: Vec<Time>,
    /// The same by unit, followed by the earliest that each partition can still act.
    next: Vec<Time>,
    /// Over the units that send.
    earliest: Earliest,
    /// No message that is still to come from another partition is earlier.
    known: Time,
    outboxes: Vec<Mail<A::Message>>,
    inbox: Mail<A::Message>,
    /// Sinks that have a full batch waiting.
    ripe: Vec<usize>,
    sink_batch: usize,
    /// Where the search for spare work goes on.
    spare_cursor: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Unopened,
    Running,
    Done,
}

impl<A: Actor> Partition<A> {
    pub(super) fn new(simulation: &mut Simulation<A>, plan: Arc<Plan>, slice: Range<Time>) -> Self {
        let partitions = plan.inbound_lookahead.len();
        let mut next = vec![Time::NEVER; plan.units.len()];
        next.resize(next.len() + partitions, slice.start);
        Self {
            board: Board::borrow(simulation, &plan.seating),
            stage: Stage::Unopened,
            has_traded: false,
            due: vec![Time::NEVER; plan.seating.seats.len()],
            next,
            earliest: Earliest::new(plan.sinks_from),
            known: if partitions == 1 { Time::NEVER } else { slice.start },
            outboxes: (0..partitions).map(|_| Mail::new()).collect(),
            inbox: Mail::new(),
            ripe: Vec::new(),
            sink_batch: (SINK_BATCH_PER_UNIT * plan.units.len()).clamp(SINK_BATCH.0, SINK_BATCH.1),
            spare_cursor: 0,
            plan,
            slice,
        }
    }

    pub(super) fn give_back(self, simulation: &mut Simulation<A>) {
        self.board.give_back(simulation, &self.plan.seating);
        simulation.now = self.slice.end;
    }

    pub fn is_done(&self) -> bool {
        self.stage == Stage::Done
    }

    /// True if only news from another partition can let it go on.
    pub fn is_blocked(&self) -> bool {
        self.known < self.slice.end && self.earliest.first().0 >= self.known
    }

    /// Handles all that is safe to handle.
    pub fn work(&mut self) {
        let plan = &*self.plan.clone();
        if self.stage == Stage::Unopened {
            self.open(plan);
        }
        let limit = self.known.min(self.slice.end);
        loop {
            let (now, unit) = self.earliest.first();
            while let Some(sink) = self.ripe.pop() {
                self.run(plan, sink, self.safe_until(plan, sink, now));
            }
            if now >= limit {
                break;
            }
            // The earliest instant is always safe: ties between units follow the graph's order.
            self.run(plan, unit, self.safe_until(plan, unit, now).max(now + Duration::TICK));
        }
        if limit == self.slice.end {
            for sink in plan.sinks_from..plan.units.len() {
                while self.next[sink] < limit {
                    self.run(plan, sink, self.batch_end(plan, sink));
                }
            }
            self.stage = Stage::Done;
        }
        for &(queue, to, far_queue) in &plan.outbound {
            self.outboxes[to].pack(far_queue, &mut self.board.queues[queue].messages);
        }
    }

    /// While blocked, does one piece of work that could have waited: runs a sink, or runs a source ahead.
    /// False if there is none.
    pub fn work_ahead(&mut self) -> bool {
        let plan = &*self.plan.clone();
        let now = self.earliest.first().0.min(self.known);
        for _ in 0..plan.units.len() {
            self.spare_cursor = (self.spare_cursor + 1) % plan.units.len();
            let unit = self.spare_cursor;
            let leader = plan.units[unit].seats.start;
            let worthwhile = if unit >= plan.sinks_from {
                let mut inputs = plan.seating.seats[leader].inputs.iter();
                inputs
                    .any(|&(_, queue)| self.board.queues[queue].time_at(self.sink_batch / SPARE_SHARE) < now)
            } else {
                plan.units[unit].feeds.is_empty()
                    && self.next[unit] < now + self.board.actors[leader].stride()
            };
            if worthwhile && self.next[unit] < self.slice.end {
                self.run(plan, unit, self.safe_until(plan, unit, now));
                // Its messages for other partitions must leave with the floor that they raised.
                self.work();
                return true;
            }
        }
        false
    }

    /// Leaves its messages and takes those for it. True if another partition may now be able to go on.
    pub fn trade(&mut self, exchange: &mut Exchange<A::Message>) -> bool {
        let mut news = !mem::replace(&mut self.has_traded, true);
        exchange.unopened -= usize::from(news);
        for (to, outbox) in self.outboxes.iter_mut().enumerate().filter(|(_, outbox)| !outbox.is_empty()) {
            exchange.post(to, outbox);
            news = true;
        }
        news |= exchange.collect(self.plan.partition, self.earliest.first().0, &mut self.inbox);
        if exchange.unopened > 0 {
            return news;
        }
        self.known = Time::NEVER;
        let partitions = self.next[self.plan.units.len()..].iter_mut().zip(&self.plan.inbound_lookahead);
        for (partition, (next, &lookahead)) in partitions.enumerate() {
            *next = exchange.earliest_at(partition).max(*next);
            self.known = self.known.min(*next + lookahead);
        }
        news
    }

    /// Delivers what [`trade`](Self::trade) took; apart from it, so as not to hold up the exchange.
    /// True if there was anything.
    pub fn absorb(&mut self) -> bool {
        if self.inbox.is_empty() {
            return false;
        }
        let plan = &*self.plan.clone();
        let mut inbox = mem::replace(&mut self.inbox, Mail::new());
        inbox.unpack(|queue, messages| {
            self.board.queues[queue].messages.extend_from_slice(messages);
            self.notice(plan, queue, usize::MAX);
        });
        self.inbox = inbox;
        true
    }

    fn open(&mut self, plan: &Plan) {
        self.stage = Stage::Running;
        self.board.begin_slice(&plan.seating, self.slice.clone());
        for (seat, &unit) in plan.unit_of.iter().enumerate() {
            self.due[seat] = self.board.next(&plan.seating, seat);
            self.next[unit] = self.next[unit].min(self.due[seat]);
            if unit < plan.sinks_from {
                self.earliest.lower(unit, self.next[unit]);
            }
        }
    }

    #[inline]
    fn batch_end(&self, plan: &Plan, unit: usize) -> Time {
        let stride = self.board.actors[plan.units[unit].seats.start].stride();
        (self.next[unit] + stride.max(Duration::TICK)).min(self.slice.end)
    }

    /// How far a unit's inputs are known, when nothing that sends is due before `now`.
    #[inline]
    fn safe_until(&self, plan: &Plan, unit: usize, now: Time) -> Time {
        plan.units[unit].feeds.iter().fold(self.batch_end(plan, unit), |until, feed| {
            let prompted = feed.reaction.map_or(Time::NEVER, |reaction| self.known.min(now + reaction));
            until.min(self.next[feed.from].min(prompted) + feed.lookahead)
        })
    }

    fn run(&mut self, plan: &Plan, unit: usize, until: Time) {
        let mut next = Time::NEVER;
        for seat in plan.units[unit].seats.clone() {
            if self.due[seat] < until {
                self.due[seat] = self.board.run(&plan.seating, seat, until);
                for queue in plan.seating.seats[seat].outputs.clone() {
                    self.notice(plan, queue, unit);
                }
            }
            next = next.min(self.due[seat]);
        }
        self.next[unit] = next;
        if unit < plan.sinks_from {
            self.earliest.set(unit, next);
        }
    }

    /// Takes account of new messages in a queue. The unit that is `running` does its own sums.
    #[inline]
    fn notice(&mut self, plan: &Plan, queue: usize, running: usize) {
        let Some(seat) = plan.seating.readers[queue] else { return };
        let queue = &self.board.queues[queue];
        let front = queue.front();
        self.due[seat] = self.due[seat].min(front);
        let unit = plan.unit_of[seat];
        if unit == running {
            return;
        }
        if unit >= plan.sinks_from {
            self.next[unit] = self.next[unit].min(front);
            if queue.time_at(self.sink_batch) < self.earliest.first().0.min(self.known) {
                self.ripe.push(unit);
            }
        } else if front < self.next[unit] {
            self.next[unit] = front;
            self.earliest.lower(unit, front);
        }
    }
}
