//! The progress bar of an estimate or a sweep.

use std::time::Duration;

use atmsim_experiment::{Goal, Progress};
use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};

use super::units;

const LENGTH: u64 = 1000;

/// Draws on stderr, only if that is a terminal, and leaves nothing behind.
pub(crate) struct Outlook {
    bar: ProgressBar,
    /// Of a sweep.
    points: Option<usize>,
    /// That an estimate seeks.
    precision: Option<f64>,
}

impl Outlook {
    pub(crate) fn new(points: Option<usize>, goal: Option<&Goal>) -> Self {
        // Short of the full width: the echo of Ctrl-C must not wrap, or the bar cannot be erased.
        let style =
            ProgressStyle::with_template("{bar:12} {msg} ").unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(LENGTH).with_style(style).with_finish(ProgressFinish::AndClear);
        Self { bar, points, precision: goal.map(|goal| goal.precision) }
    }

    pub(crate) fn show(&self, progress: &Progress) {
        let mut parts = vec![match self.points {
            Some(points) => format!("{} of {points} points", progress.ended),
            None => format!("at {}", units::time(progress.time_s)),
        }];
        parts.extend(self.precision.map(|goal| match progress.precision {
            Some(reached) => format!("±{}, goal ±{}", units::ratio(reached), units::ratio(goal)),
            None => "no interval yet".to_owned(),
        }));
        // Without an interval, all that is known is the time limit.
        let bound = if self.precision.is_some() && progress.precision.is_none() { "up to " } else { "" };
        let left_s = self.bar.elapsed().as_secs_f64() * (1.0 / progress.share - 1.0);
        let left = Duration::try_from_secs_f64(left_s).ok().filter(|left| left.as_secs() < u32::MAX.into());
        parts.extend(left.map(|left| format!("{bound}{:#} left", HumanDuration(left))));
        self.bar.set_position((progress.share * LENGTH as f64) as u64);
        self.bar.set_message(parts.join(", "));
    }
}
