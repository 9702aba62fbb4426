//! The progress bar of a batch run.

use std::time::{Duration, Instant};

use atmsim_kernel::Time;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::units;

const REDRAW: Duration = Duration::from_millis(100);

/// Draws on stderr, only if that is a terminal, and leaves nothing behind.
pub(crate) struct Progress {
    bar: ProgressBar,
    end: Time,
    drawn: Instant,
}

impl Progress {
    pub(crate) fn new(end: Time) -> Self {
        // Short of the full width: the echo of Ctrl-C must not wrap, or the bar cannot be erased.
        let style = ProgressStyle::with_template("{bar:30} {percent:>3}%  {msg}, {eta} left ")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(end.ps()).with_style(style).with_finish(ProgressFinish::AndClear);
        Self { bar, end, drawn: Instant::now() }
    }

    pub(crate) fn show(&mut self, now: Time) {
        if self.drawn.elapsed() >= REDRAW {
            self.drawn = Instant::now();
            self.bar.set_position(now.ps());
            self.bar.set_message(format!(
                "{} of {}",
                units::time(now.seconds()),
                units::time(self.end.seconds())
            ));
        }
    }
}
