//! Sorting and counting a network's reports.

use atmsim_atm::Report;
use atmsim_store::Position;

use crate::pending::Notification;

/// Moves a position past a report, but for its time.
pub(crate) fn count(position: &mut Position, report: &Report) {
    match report {
        Report::Period(_) => position.periods += 1,
        Report::Command(entry) => position.commands = entry.sequence,
        _ => {}
    }
}

pub(crate) fn notifications(_: Vec<Report>) -> impl Iterator<Item = Notification> {
    std::iter::empty()
}

/// Whether it tells of a change, as opposed to the mere passing of time.
pub(crate) fn is_news(report: &Report) -> bool {
    matches!(report, Report::Command(_))
}
