//! An output port as a fluid queue (Bocci 4.2.3): one buffer, served by strict priority with push-out, or
//! first come first served.
//!
//! Its owner changes its lanes, and then has it [settle](Port::settle) once for the whole instant.

mod backlog;
mod contention;
mod damper;
mod gauge;

use atmsim_kernel::Time;
use serde::{Deserialize, Serialize};

use self::backlog::Backlog;
use self::damper::Damper;
use self::gauge::Gauge;
use super::accounts::Accounts;
use super::amount::{Rate, Ratio, Volume};
use super::change::{Change, Fluid, Header, LaneId};
use crate::ids::{Id, Pool, Sparse};
use crate::plane::{PortTally, Queueing};
use crate::tally::Cause;

const CLASSES: usize = 4;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Port {
    lanes: Sparse<LaneId, Lane>,
    ids: Pool,
    /// The lanes that have changed at this instant.
    changed: Vec<LaneId>,
    /// By all lanes together.
    offered: Rate,
    capacity: Rate,
    queueing: Queueing,
    /// Nothing waits and nothing is lost, so each lane goes out as it comes in.
    is_calm: bool,
    /// By priority, or all in the last when there is none. They are as they were at `since`.
    backlogs: [Backlog; CLASSES],
    since: Time,
    next_event: Time,
    /// How much of its rate each lane gets in the class that is short of room.
    service: Damper,
    /// How much of the tagged fluid is let in at the CLP threshold.
    leniency: Damper,
    gauge: Gauge,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Lane {
    header: Header,
    /// The link has yet to hear of the header.
    is_news: bool,
    is_closing: bool,
    offered: Fluid,
    /// What the CLP threshold leaves of that.
    kept: Fluid,
    sent: Fluid,
    loss: Rate,
    /// What `sent` and `loss` are about to become.
    next: (Fluid, Rate),
    /// The waiting layers that it is in.
    layers: u32,
}

impl Port {
    pub(super) fn new(now: Time, queueing: Queueing) -> Self {
        Self {
            lanes: Sparse::default(),
            ids: Pool::default(),
            changed: Vec::new(),
            offered: 0,
            capacity: 0,
            queueing,
            is_calm: true,
            backlogs: Default::default(),
            since: now,
            next_event: Time::NEVER,
            service: Damper::default(),
            leniency: Damper::default(),
            gauge: Gauge::new(now),
        }
    }

    pub(super) fn set_capacity(&mut self, now: Time, capacity: Rate) {
        if capacity != self.capacity {
            self.capacity = capacity;
            self.gauge.set_capacity(now, capacity);
            self.service.reset();
            self.leniency.reset();
        }
    }

    pub(super) fn set_queueing(&mut self, queueing: Queueing) {
        self.queueing = queueing;
    }

    pub(super) fn open(&mut self, header: Header) -> LaneId {
        let id = LaneId::new(self.ids.take());
        let (offered, kept, sent, next) = Default::default();
        let lane =
            Lane { header, is_news: true, is_closing: false, offered, kept, sent, loss: 0, next, layers: 0 };
        self.lanes.put(id, lane);
        self.changed.push(id);
        id
    }

    /// Fluid that is waiting stays in its class.
    pub(super) fn set_header(&mut self, id: LaneId, header: Header) {
        let lane = &mut self.lanes[id];
        lane.is_news |= std::mem::replace(&mut lane.header, header) != header;
        self.changed.push(id);
    }

    #[inline]
    pub(super) fn offer(&mut self, id: LaneId, fluid: Fluid) {
        let old = std::mem::replace(&mut self.lanes[id].offered, fluid);
        self.offered = self.offered - old.rate + fluid.rate;
        self.changed.push(id);
    }

    /// The lane goes once its fluid has.
    pub(super) fn close(&mut self, id: LaneId) {
        self.offer(id, Fluid::default());
        self.lanes[id].is_closing = true;
    }

    pub(super) fn header(&self, id: LaneId) -> Header {
        self.lanes[id].header
    }

    pub(super) fn headers(&self) -> impl Iterator<Item = Header> {
        self.lanes.values().map(|lane| lane.header)
    }

    pub(super) fn offered(&self, id: LaneId) -> Rate {
        self.lanes[id].offered.rate
    }

    pub(super) fn sent(&self, id: LaneId) -> Fluid {
        self.lanes[id].sent
    }

    /// When it must next settle if nothing changes.
    #[inline]
    pub(super) fn next_event(&self) -> Time {
        self.next_event
    }

    /// Works out what follows from all the changes at `now`, and sends what is new.
    #[inline]
    pub(super) fn settle(&mut self, now: Time, accounts: &mut Accounts, mut send: impl FnMut(Change)) {
        if self.is_calm && self.offered <= self.capacity && self.queueing.clp_threshold != Some(0) {
            self.gauge.set_calm(now, self.offered);
            for index in 0..self.changed.len() {
                let id = self.changed[index];
                self.publish(now, id, |lane| &lane.offered, &mut send);
            }
        } else {
            self.contend(now, accounts);
            for id in (0..self.lanes.bound()).map(LaneId::new) {
                self.publish(now, id, |lane| &lane.next.0, &mut send);
            }
        }
        self.changed.clear();
    }

    #[inline(always)]
    fn publish(
        &mut self,
        now: Time,
        id: LaneId,
        output: impl Fn(&Lane) -> &Fluid,
        send: &mut impl FnMut(Change),
    ) {
        let Some(lane) = self.lanes.get_mut(id) else { return };
        if std::mem::take(&mut lane.is_news) {
            send(Change::Open { lane: id, header: lane.header });
        }
        let fluid = *output(lane);
        lane.sent.tell(now, id, &fluid, send);
        if lane.is_closing && lane.layers == 0 {
            send(Change::Close { lane: id });
            self.lanes.take(id);
            self.ids.give_back(id.index());
        }
    }

    /// Loses the fluid that is waiting. It must then settle.
    pub(super) fn flush(&mut self, now: Time, cause: Cause, accounts: &mut Accounts) {
        self.pass_time(now);
        for backlog in &mut self.backlogs {
            while let Some(layer) = backlog.take_spent(Volume::MAX) {
                for (id, fluid) in layer.mixture {
                    let lane = &mut self.lanes[id];
                    lane.layers -= 1;
                    accounts.spill(
                        lane.header.flow,
                        cause,
                        Ratio(fluid.rate, layer.offered).of(layer.volume),
                    );
                }
            }
        }
    }

    fn pass_time(&mut self, now: Time) {
        let time = now - std::mem::replace(&mut self.since, now);
        self.backlogs.iter_mut().for_each(|backlog| backlog.pass(time));
    }

    /// What it has done since the last [`Port::restart`], as of the cut at `now`.
    pub(super) fn tally(&self, now: Time) -> PortTally {
        self.gauge.tally(now)
    }

    /// Begins a new period.
    pub(super) fn restart(&mut self, now: Time) {
        self.gauge.restart(now);
    }
}
