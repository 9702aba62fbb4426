//! Passes a network's warnings to the log without flooding it.

use std::time::{Duration, Instant};

/// At most this many are shown in a `WINDOW`; the rest are counted.
const MOST: u32 = 5;
const WINDOW: Duration = Duration::from_secs(60);

#[derive(Debug)]
pub(crate) struct Warnings {
    since: Instant,
    shown: u32,
    hidden: u64,
}

impl Warnings {
    pub(crate) fn new(wall: Instant) -> Self {
        Self { since: wall, shown: 0, hidden: 0 }
    }

    pub(crate) fn warn(&mut self, message: &str, wall: Instant) {
        if wall.saturating_duration_since(self.since) >= WINDOW {
            self.flush();
            *self = Self::new(wall);
        }
        if self.shown < MOST {
            self.shown += 1;
            tracing::warn!("{message}");
        } else {
            self.hidden += 1;
        }
    }

    /// Says how many were not shown.
    pub(crate) fn flush(&mut self) {
        match std::mem::take(&mut self.hidden) {
            0 => {}
            1 => tracing::warn!("1 more warning is not shown"),
            hidden => tracing::warn!("{hidden} more warnings are not shown"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_is_counted_and_a_later_warning_is_shown_again() {
        let start = Instant::now();
        let mut warnings = Warnings::new(start);
        (0..1000).for_each(|_| warnings.warn("flood", start));
        assert_eq!((warnings.shown, warnings.hidden), (5, 995));
        warnings.warn("later", start + WINDOW);
        assert_eq!((warnings.shown, warnings.hidden), (1, 0));
    }
}
