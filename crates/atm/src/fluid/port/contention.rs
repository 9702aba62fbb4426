//! How a port that is short of room shares out its link and its buffer.

use std::cmp::Ordering;

use atmsim_kernel::{Duration, Time};

use super::backlog::Backlog;
use super::damper::is_nearly_one;
use super::{CLASSES, Lane, Port};
use crate::fluid::accounts::{Accounts, Count};
use crate::fluid::amount::{CELL, Rate, Ratio, Volume, time_for};
use crate::tally::Cause;

/// A level of fluid at which the port's behaviour changes. Anything within `slack` of it is at it.
#[derive(Clone, Copy)]
struct Mark {
    level: Volume,
    slack: Volume,
}

impl Mark {
    /// One of `cells` is the cell being sent, which is not fluid.
    fn new(cells: u32, dust: Volume) -> Self {
        Self { level: Volume::from(cells.saturating_sub(1)) * CELL, slack: (CELL >> 10) + dust }
    }

    fn compare(self, level: Volume) -> Ordering {
        if level.abs_diff(self.level) <= self.slack { Ordering::Equal } else { level.cmp(&self.level) }
    }

    /// Until a level that is moving reaches it, or is well clear of it.
    fn time_to_cross(self, level: Volume, rise: Rate, fall: Rate) -> Duration {
        match self.compare(level) {
            Ordering::Less => time_for(self.level - level, rise),
            Ordering::Greater => time_for(level - self.level, fall),
            Ordering::Equal => time_for(3 * self.slack, rise + fall),
        }
    }
}

/// What becomes of one class's fluid.
#[derive(Clone, Copy, Default)]
struct Share {
    offered: Rate,
    refused: Rate,
    served: Rate,
    pushed_out: Rate,
}

impl Port {
    /// Works out each lane's next output, books its loss, and finds the port's next event.
    pub(super) fn contend(&mut self, now: Time, accounts: &mut Accounts) {
        // Times round down, which leaves less than a picosecond's flow in a layer that has run out.
        let dust = self.capacity + self.offered;
        self.pass_time(now);
        for backlog in &mut self.backlogs {
            while let Some(layer) = backlog.take_spent(dust) {
                layer.mixture.iter().for_each(|&(id, _)| self.lanes[id].layers -= 1);
            }
        }
        let level = self.backlogs.iter().map(Backlog::volume).sum();
        let full = Mark::new(self.queueing.buffer, dust);

        let (threshold, is_held) = self.screen(level, dust);
        let mut shares = [Share::default(); CLASSES];
        let priority = self.queueing.priority;
        self.lanes.values().for_each(|lane| shares[class_of(lane, priority)].offered += lane.kept.rate);
        let short = self.serve(&mut shares, is_held);
        if let Some((class, _)) = short {
            self.refuse(&mut shares, class, full.compare(level));
        }
        self.lay_down(now, &shares);
        self.share_among_lanes(now, &shares, short);

        let mut lost = 0;
        for Lane { header, loss, next, .. } in self.lanes.values_mut() {
            lost += next.1;
            accounts.book(now, header.flow, Count::Lost(Cause::Buffer), loss, next.1);
        }
        let sum = |rate: fn(&Share) -> Rate| shares.iter().map(rate).sum::<Rate>();
        let (inflow, sent) = (sum(|s| s.offered) - sum(|s| s.refused + s.pushed_out), sum(|s| s.served));
        self.gauge.set(now, level, [inflow, sent, lost]);
        self.is_calm = short.is_none() && inflow == self.offered;
        if self.is_calm {
            self.leniency.reset();
        }

        let (rise, fall) = (inflow.saturating_sub(sent), sent.saturating_sub(inflow));
        let full = Some(full).filter(|full| full.compare(level).is_ne());
        let marks = full.into_iter().chain(threshold).map(|mark| mark.time_to_cross(level, rise, fall));
        let time =
            marks.chain(self.backlogs.iter().map(Backlog::time_left)).fold(Duration::FOREVER, Ord::min);
        self.next_event = now + time.max(Duration::TICK);
    }

    /// Drops tagged fluid: all of it above the CLP threshold, and at it, enough to keep the level there.
    /// Gives the threshold if it matters, and whether the level is being held at it.
    fn screen(&mut self, level: Volume, dust: Volume) -> (Option<Mark>, bool) {
        let cells = self.queueing.clp_threshold.filter(|&cells| cells < self.queueing.buffer);
        let tagged: Rate = cells.map_or(0, |_| self.lanes.values().map(|l| l.offered.tagged_rate()).sum());
        // The dampers let the level wander a little.
        let mark = cells.filter(|_| tagged > 0).map(|cells| Mark::new(cells, dust));
        let mark = mark.map(|Mark { level, slack }| Mark { level, slack: slack + (level >> 10) });
        let room = self.capacity.saturating_sub(self.offered - tagged);
        let (share, is_held) = match mark.map_or(Ordering::Less, |mark| mark.compare(level)) {
            _ if cells == Some(0) => (Ratio::ZERO, false),
            Ordering::Greater => (Ratio::ZERO, false),
            Ordering::Equal if room < tagged => (self.leniency.follow(room, tagged), true),
            _ => (Ratio::ONE, false),
        };
        for lane in self.lanes.values_mut() {
            lane.kept = lane.offered;
            if mark.is_some() && share.0 < share.1 {
                let tagged = lane.offered.tagged_rate();
                let kept = share.of(tagged);
                lane.kept = lane.offered.at_rate(lane.offered.rate - tagged + kept).with_tagged_rate(kept);
            }
        }
        (mark, is_held)
    }

    /// Classes pass straight through until one is short of room. That one takes what is left of the link:
    /// gives it, and the factor by which the rates in its oldest fluid go out.
    fn serve(&mut self, shares: &mut [Share; CLASSES], is_held: bool) -> Option<(usize, Ratio)> {
        let mut room = self.capacity;
        for (class, share) in shares.iter_mut().enumerate() {
            let demand = match self.backlogs[class].oldest() {
                None if share.offered <= room => {
                    share.served = share.offered;
                    room -= share.offered;
                    continue;
                }
                None => share.offered,
                Some(layer) => layer.offered,
            };
            let fits = is_held && is_nearly_one(Ratio(room, demand));
            let factor = if fits { Ratio::ONE } else { self.service.follow(room, demand) };
            share.served = factor.of(demand).min(room);
            return Some((class, factor));
        }
        self.service.reset();
        None
    }

    /// A full buffer loses what it cannot serve, from the lowest class up: arrivals, and then the newest
    /// waiting fluid. One that is overfull, having been made smaller, takes nothing in until it has drained.
    fn refuse(&self, shares: &mut [Share; CLASSES], short: usize, fullness: Ordering) {
        let offered: Rate = shares[short..].iter().map(|share| share.offered).sum();
        let mut excess = match fullness {
            Ordering::Less => return,
            Ordering::Greater if self.backlogs[short].oldest().is_some() => offered,
            _ => offered.saturating_sub(shares[short].served),
        };
        for class in (short..CLASSES).rev() {
            shares[class].refused = excess.min(shares[class].offered);
            excess -= shares[class].refused;
            if class > short && self.backlogs[class].newest().is_some() {
                shares[class].pushed_out = std::mem::take(&mut excess);
            }
        }
    }

    fn lay_down(&mut self, now: Time, shares: &[Share; CLASSES]) {
        let priority = self.queueing.priority;
        for (class, (backlog, share)) in self.backlogs.iter_mut().zip(shares).enumerate() {
            let mixture = || {
                let is_in = |lane: &Lane| lane.kept.rate > 0 && class_of(lane, priority) == class;
                let mut mixture = Vec::with_capacity(self.lanes.values().filter(|lane| is_in(lane)).count());
                mixture.extend(self.lanes.iter().filter(|(_, l)| is_in(l)).map(|(id, lane)| (id, lane.kept)));
                mixture
            };
            let rates = [share.offered - share.refused, share.served, share.pushed_out];
            if let Some(layer) = backlog.set(now, rates, mixture) {
                layer.mixture.iter().for_each(|&(id, _)| self.lanes[id].layers += 1);
            }
        }
    }

    /// Within a class, lanes are served and lose in proportion to their rates.
    fn share_among_lanes(&mut self, now: Time, shares: &[Share; CLASSES], short: Option<(usize, Ratio)>) {
        let (short, factor) = short.unwrap_or((CLASSES, Ratio::ONE));
        let oldest = self.backlogs.get(short).and_then(Backlog::oldest);
        for lane in self.lanes.values_mut() {
            let (class, rate) = (class_of(lane, self.queueing.priority), lane.kept.rate);
            let (sent, refused) = match class.cmp(&short) {
                Ordering::Less => (rate, 0),
                // With nothing waiting, all that is not sent is lost.
                Ordering::Equal if oldest.is_none() => {
                    let sent = factor.of(rate);
                    (sent, rate - sent)
                }
                _ => (0, Ratio(shares[class].refused, shares[class].offered).of(rate)),
            };
            lane.next = (lane.kept.at_rate(sent), lane.offered.rate - rate + refused);
        }
        if let Some(layer) = oldest {
            let (entered, speed) = (layer.entered(), Ratio(shares[short].served, layer.inflow).value());
            for &(id, mut fluid) in &layer.mixture {
                // A lane that has changed class may be passing straight through as well.
                let sent = &mut self.lanes[id].next.0;
                fluid.age = fluid.age.after(entered, now, speed);
                *sent = fluid.at_rate(sent.rate + factor.of(fluid.rate));
            }
        }
        for (backlog, share) in self.backlogs.iter().zip(shares).filter(|(_, share)| share.pushed_out > 0) {
            let Some(layer) = backlog.newest() else { continue };
            for &(id, fluid) in &layer.mixture {
                self.lanes[id].next.1 += Ratio(share.pushed_out, layer.offered).of(fluid.rate);
            }
        }
    }
}

fn class_of(lane: &Lane, priority: bool) -> usize {
    if priority { lane.header.category as usize } else { CLASSES - 1 }
}
