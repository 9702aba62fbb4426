//! A sweep's points: as a table, and as rows for other programs.

use std::collections::BTreeMap;
use std::io::{self, Write};

use atmsim_experiment::{Figure, Goal, Grid, Outcome, Totals};
use atmsim_store::Value;

use super::estimate::interval;
use super::table::Table;
use super::units::{self, count, optional};
use crate::rows::Rows;

const TOTALS: [&str; 11] = [
    "sent",
    "received",
    "lost",
    "in_flight",
    "tagged",
    "clr",
    "delay_mean_s",
    "calls_offered",
    "calls_blocked",
    "blocking",
    "digest",
];
/// After a metric's name.
const PARTS: [&str; 6] = ["", ":half_width", ":upper_bound", ":observations", ":discarded", ":status"];

pub(crate) struct Points<'a> {
    pub(crate) grid: &'a Grid,
    /// `None` if the points are runs.
    pub(crate) goal: Option<&'a Goal>,
    pub(crate) outcomes: &'a BTreeMap<usize, Outcome>,
}

impl Points<'_> {
    fn keys(&self) -> Vec<String> {
        self.grid.axes().iter().map(|axis| axis.key().to_owned()).collect()
    }

    pub(crate) fn write(&self, rows: &mut dyn Rows) -> io::Result<()> {
        let mut columns = self.keys();
        match self.goal {
            Some(goal) => {
                columns.extend(
                    goal.metrics.iter().flat_map(|metric| PARTS.map(|part| format!("{metric}{part}"))),
                );
                columns.extend(["workers", "time_s"].map(String::from));
            }
            None => columns.extend(TOTALS.map(String::from)),
        }
        for (&point, outcome) in self.outcomes {
            let mut values: Vec<_> =
                self.grid.point(point).into_iter().map(|(_, value)| written(value)).collect();
            match outcome {
                Outcome::Run(run) => values.extend(totals(run)),
                Outcome::Estimate(estimate) => {
                    values.extend(estimate.metrics.iter().flat_map(parts));
                    values.extend([whole(estimate.workers as u64), Value::Real(estimate.time_s)]);
                }
            }
            rows.row(&columns, &values)?;
        }
        rows.finish(&columns)
    }

    /// Runs show cells and calls only if some point had any.
    pub(crate) fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        let any = |count: fn(&Totals) -> u64| {
            self.outcomes.values().any(|outcome| matches!(outcome, Outcome::Run(run) if count(run) > 0))
        };
        let has_calls = any(|run| run.calls_offered);
        let shown = if has_calls && !any(|run| run.sent) { 5 } else { 0 }..if has_calls { 8 } else { 5 };
        let mut heading = self.keys();
        let keys = heading.len();
        match self.goal {
            Some(goal) => heading.extend(goal.metrics.iter().map(ToString::to_string)),
            None => {
                let all = ["sent", "received", "lost", "clr", "delay_mean", "offered", "blocked", "blocking"];
                heading.extend(all[shown.clone()].iter().map(|&name| name.to_owned()));
            }
        }
        let mut table = Table::new(&heading).numeric((keys..heading.len()).filter(|_| self.goal.is_none()));
        for (&point, outcome) in self.outcomes {
            let mut cells: Vec<_> =
                self.grid.point(point).into_iter().map(|(_, value)| value.to_owned()).collect();
            match outcome {
                Outcome::Run(run) => cells.extend_from_slice(&rounded(run)[shown.clone()]),
                Outcome::Estimate(estimate) => {
                    cells.extend(estimate.metrics.iter().map(|figure| match figure.reason {
                        Some(reason) => format!("{} ({})", interval(figure), reason.name()),
                        None => interval(figure),
                    }))
                }
            }
            table.row(cells);
        }
        table.write(out)
    }
}

/// A key's value is a number if it reads back as it was written.
fn written(value: &str) -> Value {
    match (value.parse::<i64>(), value.parse::<f64>()) {
        (Ok(number), _) if number.to_string() == value => Value::Integer(number),
        (_, Ok(number)) if number.is_finite() && format!("{number:?}") == value => Value::Real(number),
        _ => Value::Text(value.to_owned()),
    }
}

fn whole(number: u64) -> Value {
    Value::Integer(number.cast_signed())
}

fn real(number: Option<f64>) -> Value {
    number.map_or(Value::Null, Value::Real)
}

fn totals(run: &Totals) -> [Value; TOTALS.len()] {
    [
        whole(run.sent),
        whole(run.received),
        whole(run.lost),
        whole(run.in_flight),
        whole(run.tagged),
        real(run.clr),
        real(run.delay_mean_s),
        whole(run.calls_offered),
        whole(run.calls_blocked),
        real(run.blocking),
        Value::Text(run.digest.clone()),
    ]
}

fn parts(figure: &Figure) -> [Value; PARTS.len()] {
    [
        real(figure.mean),
        real(figure.half_width),
        real(figure.upper_bound),
        whole(figure.observations),
        whole(figure.discarded),
        Value::Text(figure.reason.map_or("converged", |reason| reason.name()).to_owned()),
    ]
}

fn rounded(run: &Totals) -> [String; 8] {
    [
        count(run.sent),
        count(run.received),
        count(run.lost),
        optional(run.clr, units::ratio),
        optional(run.delay_mean_s, units::time),
        count(run.calls_offered),
        count(run.calls_blocked),
        optional(run.blocking, units::ratio),
    ]
}
