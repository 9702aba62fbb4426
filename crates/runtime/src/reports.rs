//! Sorting and counting a network's reports.

use atmsim_atm::{Notice, Notification, Report};
use atmsim_store::Position;

/// Moves a position past a report, but for its time.
pub(crate) fn count(position: &mut Position, report: &Report) {
    match report {
        Report::Period(_) => position.periods += 1,
        Report::Command(entry) => position.commands = entry.sequence,
        Report::Notification(notification) => position.notifications = notification.id,
        _ => {}
    }
}

pub(crate) fn notifications(reports: Vec<Report>) -> impl Iterator<Item = Notification> {
    reports.into_iter().filter_map(|report| match report {
        Report::Notification(notification) => Some(*notification),
        _ => None,
    })
}

/// Whether it tells of a change, as opposed to the mere passing of time.
pub(crate) fn is_news(report: &Report) -> bool {
    match report {
        Report::Notification(notification) => !matches!(notification.notice, Notice::PeriodEnd { .. }),
        report => matches!(report, Report::Command(_)),
    }
}
