use super::{Cbr, Frame, MarkovState, OnOff, Poisson, Source, Talkspurt, Trace, Video};
use crate::Flaw;
use crate::check::{at_least_a_microsecond, between, positive, require};
use std::sync::Arc;

/// The largest frame of a trace, in octets.
const MAX_FRAME: u32 = 1_000_000_000;

/// Gives the checked frames of the trace file of this name.
pub(crate) type TraceReader<'a> = &'a mut dyn FnMut(&str) -> Result<Arc<[Frame]>, Flaw>;

/// The reader for requests, which must not reach the server's files.
pub(crate) fn no_files(_: &str) -> Result<Arc<[Frame]>, Flaw> {
    Err(Flaw::new(
        "a request never reads a file; give the trace as frames, such as [[\"0ms\", 1500], [\"40ms\", 900]]",
    ))
}

impl Source {
    /// Validates, and reads a trace that has only a `file`.
    pub(crate) fn settle(&mut self, reader: TraceReader<'_>) -> Result<(), Flaw> {
        match self {
            Self::Cbr(Cbr { rate, .. }) | Self::Poisson(Poisson { rate }) => positive("rate", *rate),
            Self::OnOff(OnOff { peak, on, off }) | Self::Talkspurt(Talkspurt { peak, on, off }) => {
                positive("peak", *peak)?;
                at_least_a_microsecond("on", *on)?;
                if off.0.ps() == 0 { Ok(()) } else { at_least_a_microsecond("off", *off) }
            }
            Self::Voice(_) => Ok(()),
            Self::Video(video) => video.check(),
            Self::File(file) => {
                positive("peak", file.peak)?;
                require(file.size.octets() > 0, "size", || "must be above zero")?;
                require(file.arrival.per_second() > 0.0, "arrival", || "must be above zero")
            }
            Self::Markov(markov) => {
                let count = markov.states.len();
                require((1..=256).contains(&count), "states", || {
                    format!("needs 1 to 256 states, not {count}")
                })?;
                let mut states = markov.states.iter().enumerate();
                states.try_for_each(|(index, state)| {
                    state.check(count).map_err(|flaw| flaw.within(index).within("states"))
                })
            }
            Self::Trace(trace) => trace.settle(reader),
        }
    }
}

impl Video {
    fn check(&self) -> Result<(), Flaw> {
        positive("mean", self.mean)?;
        positive("peak", self.peak)?;
        require(self.mean <= self.peak, "mean", || {
            format!("{} is above the peak of {}", self.mean, self.peak)
        })?;
        at_least_a_microsecond("frame", self.frame)?;
        require((0.0..1.0).contains(&self.correlation), "correlation", || "must be from 0 to below 1")?;
        between("variation", self.variation, 0.0, 10.0)
    }
}

impl MarkovState {
    fn check(&self, states: usize) -> Result<(), Flaw> {
        at_least_a_microsecond("stay", self.stay)?;
        let Some(next) = &self.next else { return Ok(()) };
        require(next.len() == states, "next", || {
            format!("needs one number for each of the {states} states, not {}", next.len())
        })?;
        require(next.iter().all(|&odds| odds >= 0.0), "next", || "odds cannot be negative")?;
        let total: f64 = next.iter().sum();
        require(total > 0.0, "next", || "the odds cannot all be zero")?;
        require(total.is_finite(), "next", || "the odds are too large")
    }
}

impl Trace {
    fn settle(&mut self, reader: TraceReader<'_>) -> Result<(), Flaw> {
        match &self.file {
            Some(file) if self.frames.is_empty() => {
                self.frames = reader(file).map_err(|flaw| flaw.within("file"))?
            }
            _ => {
                for (index, frame) in self.frames.iter().enumerate() {
                    frame
                        .check(self.frames[..index].last())
                        .map_err(|flaw| flaw.within(index).within("frames"))?;
                }
            }
        }
        let Some(&Frame(last, _)) = self.frames.last() else {
            return Err(Flaw::at("frames", "a trace needs at least one frame, or a file"));
        };
        positive("peak", self.peak)?;
        let Some(repeat) = self.repeat else { return Ok(()) };
        at_least_a_microsecond("repeat", repeat)?;
        require(repeat > last, "repeat", || format!("must be later than the last frame, at {last}"))
    }
}

impl Frame {
    pub(crate) fn check(&self, previous: Option<&Self>) -> Result<(), Flaw> {
        let Self(time, size) = *self;
        match previous {
            Some(Self(before, _)) if time < *before => {
                Err(Flaw::new(format!("the time {time} is earlier than the frame before, at {before}")))
            }
            _ if size == 0 || size > MAX_FRAME => {
                Err(Flaw::new(format!("the size must be from 1 to {MAX_FRAME} octets, not {size}")))
            }
            _ => Ok(()),
        }
    }
}
