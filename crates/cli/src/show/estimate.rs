//! An estimate.

use std::io::{self, Write};
use std::path::Path;

use atmsim_experiment::{Estimate, Figure, Quantity, Reason};

use super::table::Table;
use super::text::printable;
use super::units::{self, NOTHING};

pub(crate) fn write(
    out: &mut dyn Write,
    estimate: &Estimate,
    stored: Option<(u64, &Path)>,
) -> io::Result<()> {
    let terms = terms(estimate.workers, estimate.confidence);
    writeln!(out, "{}, seed {}: {terms}\n", printable(&estimate.scenario), estimate.seed)?;
    let heading = ["metric", "estimate", "precision", "observations", "discarded", "status"];
    let mut table = Table::new(heading).numeric(2..5);
    for figure in &estimate.metrics {
        let precision = figure.half_width.zip(figure.mean).map(|(half_width, mean)| half_width / mean);
        table.row([
            figure.metric.to_string(),
            interval(figure),
            units::optional(precision, units::ratio),
            units::count(figure.observations),
            units::count(figure.discarded),
            if figure.converged { "converged" } else { "not converged" }.to_owned(),
        ]);
    }
    table.write(out)?;
    writeln!(out)?;
    shortfalls(estimate).try_for_each(|shortfall| writeln!(out, "{}", printable(&shortfall)))?;
    write!(out, "Each worker simulated {}", units::time(estimate.time_s))?;
    if estimate.start_s >= estimate.time_s {
        write!(out, "; measurement would have started at {}", units::time(estimate.start_s))?;
    } else if estimate.start_s > 0.0 {
        write!(
            out,
            ", of which the first {} were the scenario's warm-up or events",
            units::time(estimate.start_s)
        )?;
    }
    writeln!(out, ".")?;
    stored.map_or(Ok(()), |(id, path)| {
        writeln!(out, "Stored as experiment {id} in {}.", printable(&path.to_string_lossy()))
    })
}

/// `95% confidence intervals from 8 workers`
pub(crate) fn terms(workers: usize, confidence: f64) -> String {
    let per_cent = (confidence * 1e6).round() / 1e4;
    format!("{per_cent}% confidence intervals from {}", units::counted(workers, "worker", "workers"))
}

/// A sentence for each metric that has not converged, unless the user stopped it.
pub(crate) fn shortfalls(estimate: &Estimate) -> impl Iterator<Item = String> {
    let unasked = estimate.metrics.iter().filter(|figure| figure.reason != Some(Reason::Interrupted));
    unasked.filter_map(|figure| {
        Some(format!("{} has not converged: {}.", figure.metric, figure.detail.as_ref()?))
    })
}

/// `301.2 us ± 2.9 us`, `3.51% ± 0.17%` or `below 3.0e-7`. The half-width has two digits, and the mean
/// goes as far.
pub(crate) fn interval(figure: &Figure) -> String {
    match (figure.upper_bound, figure.mean) {
        (Some(bound), _) => format!("below {bound:.1e}"),
        (None, Some(mean)) => plus_or_minus(figure.metric.quantity(), mean, figure.half_width),
        (None, None) => NOTHING.to_owned(),
    }
}

fn plus_or_minus(quantity: Quantity, mean: f64, half_width: Option<f64>) -> String {
    let (size, unit) = if quantity == Quantity::Delay {
        let units = [(1.0, " s"), (1e-3, " ms"), (1e-6, " us")];
        let (size, unit) = units.into_iter().find(|&(size, _)| mean >= size).unwrap_or((1e-9, " ns"));
        (size, unit.to_owned())
    } else if mean > 0.0 && mean < 1e-3 {
        let exponent = mean.log10().floor() as i32;
        (10f64.powi(exponent), format!("e{exponent}"))
    } else {
        (0.01, "%".to_owned())
    };
    match half_width.map(|half_width| half_width / size) {
        None => format!("{}{unit}", units::significant(mean / size, 3)),
        Some(0.0) => format!("{}{unit} ± 0", (mean / size * 1e6).round() / 1e6),
        Some(half_width) => {
            let places = (1.0 - half_width.log10().floor()).clamp(0.0, 9.0) as usize;
            format!("{:.places$}{unit} ± {half_width:.places$}{unit}", mean / size)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mean_is_shown_to_the_second_digit_of_its_half_width() {
        assert_eq!(plus_or_minus(Quantity::Delay, 301.234e-6, Some(2.94e-6)), "301.2 us ± 2.9 us");
        assert_eq!(plus_or_minus(Quantity::Delay, 0.0013, Some(0.0)), "1.3 ms ± 0");
        assert_eq!(plus_or_minus(Quantity::Clr, 0.035_123, Some(0.001_71)), "3.51% ± 0.17%");
        assert_eq!(plus_or_minus(Quantity::Clr, 2.345_6e-6, Some(6.1e-8)), "2.346e-6 ± 0.061e-6");
    }
}
