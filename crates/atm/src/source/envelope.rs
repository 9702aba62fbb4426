//! A source at burst level: its rate over time, drawn from the same streams as its cells would be.

use atmsim_kernel::{Duration, Time};
use atmsim_scenario::{CellRate, Source, Span};
use serde::{Deserialize, Serialize};

use super::{Generator, Law, VOICE};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Envelope {
    rate: CellRate,
    next_change: Time,
    course: Course,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Course {
    /// The rate from the next change on.
    Steady(CellRate),
    Drawn(Law),
}

impl Envelope {
    pub(crate) const SILENT: Self =
        Self { rate: CellRate::ZERO, next_change: Time::NEVER, course: Course::Steady(CellRate::ZERO) };

    /// Takes what [`Generator::new`] does.
    pub(crate) fn new(source: &Source, key: u64, start: Time, line: Duration) -> Self {
        let steady = |rate, phase: Option<Span>| (start + phase.unwrap_or_default().0, Course::Steady(rate));
        let (next_change, course) = match source {
            Source::Cbr(cbr) => steady(cbr.rate, cbr.phase),
            Source::Voice(voice) => steady(VOICE, voice.phase),
            Source::Poisson(poisson) => steady(poisson.rate, None),
            _ => (start, Course::Drawn(Generator::new(source, key, start, line).law)),
        };
        Self { rate: CellRate::ZERO, next_change, course }
    }

    /// Times must not go back.
    pub(crate) fn rate_at(&mut self, now: Time) -> CellRate {
        if self.next_change <= now {
            (self.rate, self.next_change) = match &mut self.course {
                Course::Steady(rate) => (*rate, Time::NEVER),
                Course::Drawn(Law::Modulated(law)) => law.stretch_at(now),
                Course::Drawn(Law::Bursts(law)) => law.stretch_at(now),
                Course::Drawn(_) => unreachable!("the other laws are steady"),
            };
        }
        self.rate
    }

    pub(crate) fn next_change(&self) -> Time {
        self.next_change
    }

    /// About how often a second its rate changes, for sizing batches. It never affects results.
    pub(crate) fn pace(source: &Source) -> f64 {
        let per_second = |gap: Duration| 1.0 / gap.max(Duration::TICK).seconds();
        match source {
            Source::Cbr(_) | Source::Voice(_) | Source::Poisson(_) => 0.0,
            Source::OnOff(s) => 2.0 * per_second(s.on.0 + s.off.0),
            Source::Talkspurt(s) => 2.0 * per_second(s.on.0 + s.off.0),
            Source::Markov(markov) => markov.states.iter().map(|s| per_second(s.stay.0)).fold(0.0, f64::max),
            Source::Video(video) => 2.0 * per_second(video.frame.0),
            Source::File(file) => 2.0 * file.arrival.per_second(),
            Source::Trace(trace) => {
                let length = trace.repeat.or(trace.frames.last().map(|frame| frame.0)).unwrap_or_default();
                2.0 * trace.frames.len() as f64 * per_second(length.0.max(Duration::from_millis(1)))
            }
        }
    }
}
