//! In a build without MPI there are never other ranks.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::{Heard, Threads};
use crate::Error;
use crate::worker::Task;

pub(super) enum Ranks {}

impl Ranks {
    pub(super) fn join() -> Result<Option<Self>, Error> {
        let is_one_of_many = |name: &&str| std::env::var(name).is_ok_and(|rank| rank == "1");
        if super::LAUNCHED.iter().any(is_one_of_many) {
            tracing::warn!("this atmsim was built without `--features mpi`, so every rank does all the work");
        }
        Ok(None)
    }

    pub(super) fn count(&self) -> usize {
        match *self {}
    }

    pub(super) fn is_remote(&self, _: usize) -> bool {
        match *self {}
    }

    pub(super) fn is_follower(&self) -> bool {
        match *self {}
    }

    pub(super) fn follow(&mut self, _: &mut Threads, _: &AtomicBool) {
        match *self {}
    }

    pub(super) fn start(&mut self, _: usize, _: Task) {
        match *self {}
    }

    pub(super) fn call_off(&mut self, _: usize) {
        match *self {}
    }

    pub(super) fn hear(&mut self, _: &Threads, _: Duration) -> Heard {
        match *self {}
    }
}
