//! The order in which a node does things: its parts' own events, and the messages that it hears.

use std::collections::BTreeSet;

use atmsim_kernel::Time;
use serde::{Deserialize, Serialize};

use crate::message::{Inputs, Message};

/// Each part has at most one entry, and keeps the time of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Agenda<K: Ord>(BTreeSet<(Time, K)>);

impl<K: Ord> Default for Agenda<K> {
    fn default() -> Self {
        Self(BTreeSet::new())
    }
}

impl<K: Ord + Copy> Agenda<K> {
    #[inline]
    pub(super) fn next(&self) -> Time {
        self.0.first().map_or(Time::NEVER, |&(time, _)| time)
    }

    /// A part that is due. Its entry stays until it is moved.
    #[inline]
    pub(super) fn due(&self, now: Time) -> Option<K> {
        self.0.first().filter(|&&(time, _)| time <= now).map(|&(_, key)| key)
    }

    /// Moves a part's entry from `due` to `time`.
    #[inline]
    pub(super) fn shift(&mut self, key: K, due: &mut Time, time: Time) {
        if *due != time {
            if *due != Time::NEVER {
                self.0.remove(&(*due, key));
            }
            if time != Time::NEVER {
                self.0.insert((time, key));
            }
            *due = time;
        }
    }
}

/// A batch of messages from all inputs, by time and then by rank.
#[derive(Clone, Debug, Default)]
pub(super) struct Inbox {
    messages: Vec<(Time, usize, Message)>,
    read: usize,
}

impl Inbox {
    pub(super) fn fill(&mut self, inputs: &Inputs) {
        self.messages.clear();
        self.read = 0;
        let mut is_sorted = true;
        for (input, messages) in inputs.iter() {
            is_sorted &= self.messages.is_empty();
            self.messages.extend(messages.iter().map(|stamped| (stamped.time, input, stamped.message)));
        }
        if !is_sorted {
            self.messages.sort_by_key(|&(time, ..)| time);
        }
    }

    #[inline]
    pub(super) fn next(&self) -> Time {
        self.messages.get(self.read).map_or(Time::NEVER, |&(time, ..)| time)
    }

    /// The next message at `now`, and its input.
    #[inline]
    pub(super) fn take(&mut self, now: Time) -> Option<(usize, Message)> {
        let &(_, input, message) = self.messages.get(self.read).filter(|&&(time, ..)| time == now)?;
        self.read += 1;
        Some((input, message))
    }
}
