//! The rows of a query, as a table.

use std::io::{self, Write};

use atmsim_store::{Topic, Value};

use super::table::Table;
use super::text::hexadecimal;
use super::units::{self, NOTHING};
use crate::rows::Rows;

/// Columns are aligned over this many rows at a time, which bounds memory however long the result.
const PAGE: usize = 1000;

pub(crate) struct Results<W> {
    out: W,
    /// `None` for the user's own SQL, whose columns are all shown, and as plain numbers.
    topic: Option<Topic>,
    page: Vec<Vec<Value>>,
    started: bool,
}

impl<W: Write> Results<W> {
    pub(crate) fn new(out: W, topic: Option<Topic>) -> Self {
        Self { out, topic, page: Vec::new(), started: false }
    }

    fn write_page(&mut self, columns: &[String]) -> io::Result<()> {
        let shown: Vec<(usize, Style)> = match self.topic.and_then(main_columns) {
            Some(main) => main
                .iter()
                .filter_map(|&(name, style)| Some((columns.iter().position(|column| column == name)?, style)))
                .collect(),
            None => (0..columns.len()).map(|index| (index, Style::Plain)).collect(),
        };
        let is_text = |index: usize| self.page.iter().any(|row| matches!(row[index], Value::Text(_)));
        let mut table = Table::new(shown.iter().map(|&(index, style)| style.heading(&columns[index])))
            .numeric((0..shown.len()).filter(|&place| !is_text(shown[place].0)));
        for row in self.page.drain(..) {
            table.row(shown.iter().map(|&(index, style)| style.show(&row[index])));
        }
        if std::mem::replace(&mut self.started, true) {
            writeln!(self.out)?;
        }
        table.write(&mut self.out)
    }
}

impl<W: Write> Rows for Results<W> {
    fn row(&mut self, columns: &[String], values: &[Value]) -> io::Result<()> {
        if self.page.len() == PAGE {
            self.write_page(columns)?;
        }
        self.page.push(values.to_vec());
        Ok(())
    }

    fn finish(&mut self, columns: &[String]) -> io::Result<()> {
        let empty = self.page.is_empty();
        self.write_page(columns)?;
        self.out.flush()?;
        if empty {
            tracing::info!("no rows");
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
enum Style {
    Plain,
    /// Seconds of simulated time, which tell rows apart and so are not rounded.
    Instant,
    Count,
    Delay,
    Ratio,
    Load,
    Mean,
}

impl Style {
    /// A delay carries its own unit.
    fn heading(self, column: &str) -> &str {
        match self {
            Self::Delay => column.trim_end_matches("_s"),
            _ => column,
        }
    }

    fn show(self, value: &Value) -> String {
        match (self, value) {
            (_, Value::Null) => NOTHING.to_owned(),
            (_, Value::Text(text)) => text.clone(),
            (_, Value::Blob(bytes)) => hexadecimal(bytes),
            (Self::Count, &Value::Integer(number @ 0..)) => units::count(number.unsigned_abs()),
            (_, Value::Integer(number)) => number.to_string(),
            (Self::Instant, Value::Real(seconds)) => seconds.to_string(),
            (Self::Delay, &Value::Real(seconds)) => units::time(seconds),
            (Self::Ratio, &Value::Real(ratio)) => units::ratio(ratio),
            (Self::Load, &Value::Real(share)) => units::load(share),
            (Self::Mean, Value::Real(number)) => format!("{number:.2}"),
            (_, &Value::Real(number)) => {
                // The exact form if it is no longer: 0.5, not 0.500000.
                std::cmp::min_by_key(number.to_string(), units::significant(number, 6), String::len)
            }
        }
    }
}

/// What fits across a terminal.
fn main_columns(topic: Topic) -> Option<&'static [(&'static str, Style)]> {
    use Style::{Count, Delay, Instant, Load, Mean, Plain, Ratio};
    Some(match topic {
        Topic::Runs => &[
            ("id", Plain),
            ("scenario", Plain),
            ("seed", Plain),
            ("status", Plain),
            ("time_s", Instant),
            ("digest", Plain),
            ("started_at", Plain),
        ],
        Topic::Connections => &[
            ("start_s", Instant),
            ("end_s", Instant),
            ("connection", Plain),
            ("sent", Count),
            ("received", Count),
            ("lost", Count),
            ("clr", Ratio),
            ("delay_mean_s", Delay),
            ("delay_p99_s", Delay),
            ("cdv_s", Delay),
        ],
        Topic::Ports => &[
            ("start_s", Instant),
            ("end_s", Instant),
            ("node", Plain),
            ("link", Plain),
            ("sent", Count),
            ("lost", Count),
            ("utilisation", Load),
            ("queue_mean", Mean),
            ("queue_max", Count),
        ],
        Topic::Calls => &[
            ("start_s", Instant),
            ("end_s", Instant),
            ("calls", Plain),
            ("offered", Count),
            ("blocked", Count),
            ("blocking", Ratio),
            ("alternative", Count),
            ("in_progress", Count),
            ("handovers", Count),
        ],
        Topic::Rings => &[
            ("start_s", Instant),
            ("end_s", Instant),
            ("switch", Plain),
            ("carried", Count),
            ("lost", Count),
            ("load", Mean),
            ("resets", Count),
            ("reset_interval_mean_s", Delay),
            ("access_delay_p99_s", Delay),
        ],
        Topic::Stations => &[
            ("start_s", Instant),
            ("end_s", Instant),
            ("switch", Plain),
            ("link", Plain),
            ("carried", Count),
            ("lost", Count),
            ("delivered", Count),
            ("queue_mean", Mean),
            ("access_delay_p99_s", Delay),
        ],
        Topic::Alarms => &[
            ("id", Plain),
            ("raised_s", Instant),
            ("cleared_s", Instant),
            ("severity", Plain),
            ("probable_cause", Plain),
            ("dn", Plain),
            ("correlated_to", Plain),
            ("acknowledged_s", Instant),
        ],
        Topic::Commands => &[
            ("sequence", Plain),
            ("time_s", Instant),
            ("origin", Plain),
            ("operation", Plain),
            ("dn", Plain),
            ("body", Plain),
        ],
        Topic::Experiments => &[
            ("id", Plain),
            ("kind", Plain),
            ("scenario", Plain),
            ("status", Plain),
            ("points", Count),
            ("points_stored", Count),
            ("workers", Count),
            ("started_at", Plain),
        ],
        Topic::Estimates => &[
            ("experiment_id", Plain),
            ("scenario", Plain),
            ("keys", Plain),
            ("metric", Plain),
            ("mean", Plain),
            ("half_width", Plain),
            ("upper_bound", Plain),
            ("observations", Count),
            ("reason", Plain),
        ],
        Topic::Sweeps => &[
            ("experiment_id", Plain),
            ("scenario", Plain),
            ("keys", Plain),
            ("sent", Count),
            ("lost", Count),
            ("clr", Ratio),
            ("delay_mean_s", Delay),
            ("blocking", Ratio),
        ],
        _ => return None,
    })
}
