//! From values to places along an axis, from 0 to 1, and the ticks that label it.

use atmsim_scenario::{CellRate, Frequency, Length, Size, Span};

/// A vertical axis.
pub(super) struct Scale {
    /// Exponents of ten, on a logarithmic axis.
    low: f64,
    high: f64,
    step: f64,
    is_log: bool,
}

impl Scale {
    /// Whole decades around the values that are above zero.
    pub(super) fn logarithmic(values: &[f64]) -> Self {
        let logs = || values.iter().filter(|&&value| value > 0.0).map(|value| value.log10());
        let high = logs().reduce(f64::max).unwrap_or(0.0).ceil();
        let low = logs().reduce(f64::min).unwrap_or(-3.0).floor().min(high - 1.0);
        Self { low, high, step: 1.0, is_log: true }
    }

    /// From zero, in round steps.
    pub(super) fn linear(values: &[f64]) -> Self {
        let most = values.iter().copied().reduce(f64::max).filter(|&most| most > 0.0).unwrap_or(1.0);
        let decade = 10f64.powf((most / 6.0).log10().floor());
        let step =
            decade * [1.0, 2.0, 5.0].into_iter().find(|step| step * decade * 6.0 >= most).unwrap_or(10.0);
        Self { low: 0.0, high: (most / step).ceil() * step, step, is_log: false }
    }

    /// What is below the axis, such as zero on a logarithmic one, is at its foot.
    pub(super) fn place(&self, value: f64) -> f64 {
        let value = if self.is_log { value.max(0.0).log10() } else { value };
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    /// Each with its label. A linear axis is in seconds, and a logarithmic one has minor ticks with no label.
    pub(super) fn ticks(&self) -> Vec<(f64, String)> {
        let count = ((self.high - self.low) / self.step).round() as u32;
        let majors = (0..=count).map(|tick| self.low + f64::from(tick) * self.step);
        if !self.is_log {
            let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
            let (size, unit) = units.into_iter().find(|&(size, _)| self.high >= size).unwrap_or((1e-9, "ns"));
            let label = |value: f64| format!("{} {unit}", (value / size * 1e6).round() / 1e6);
            return majors.map(|value| (self.place(value), label(value))).collect();
        }
        let decade = |exponent: f64| {
            let multiples = if count <= 6 && exponent < self.high { 1..=9 } else { 1..=1 };
            multiples.map(move |multiple| {
                let label = match (multiple, exponent as i32) {
                    (1, 0) => "1".to_owned(),
                    (1, exponent) => format!("1e{exponent}"),
                    (2 | 5, exponent) if count <= 2 => format!("{multiple}e{exponent}"),
                    _ => String::new(),
                };
                (self.place(f64::from(multiple) * 10f64.powf(exponent)), label)
            })
        };
        majors.flat_map(decade).collect()
    }
}

/// Where the values of a key lie along the horizontal axis, if all are amounts of one kind and some differ.
/// Values that span a factor of a hundred are spaced by their logarithms.
pub(super) fn spaced(values: &[String]) -> Option<Vec<f64>> {
    let readers: [fn(&str) -> Option<f64>; 6] = [
        |text| text.parse().ok().filter(|number: &f64| number.is_finite()),
        |text| text.parse().ok().map(|span: Span| span.0.seconds()),
        |text| text.parse().ok().map(CellRate::cps),
        |text| text.parse().ok().map(Frequency::per_second),
        |text| text.parse().ok().map(|length: Length| length.propagation().seconds()),
        |text| text.parse().ok().map(|size: Size| size.octets() as f64),
    ];
    let read = |reader: &fn(&str) -> Option<f64>| values.iter().map(|value| reader(value)).collect();
    let amounts: Vec<f64> = readers.iter().find_map(read)?;
    let (low, high) = (amounts.iter().copied().reduce(f64::min)?, amounts.iter().copied().reduce(f64::max)?);
    let stretch = if low > 0.0 && high >= 100.0 * low { f64::ln } else { std::convert::identity };
    let place = |&amount: &f64| (stretch(amount) - stretch(low)) / (stretch(high) - stretch(low));
    (low < high).then(|| amounts.iter().map(place).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_decade_takes_the_same_room_and_zero_is_at_the_foot() {
        let scale = Scale::logarithmic(&[0.0, 2e-5, 0.03]);
        assert_eq!([0.0, 1e-5, 1e-4, 1e-3, 0.1].map(|value| scale.place(value)), [0.0, 0.0, 0.25, 0.5, 1.0]);
    }

    #[test]
    fn a_delay_axis_has_round_steps_in_one_unit() {
        let labels: Vec<_> =
            Scale::linear(&[0.0007, 0.0013]).ticks().into_iter().map(|tick| tick.1).collect();
        assert_eq!(labels, ["0 ms", "0.5 ms", "1 ms", "1.5 ms"]);
    }

    #[test]
    fn amounts_are_placed_by_value_whatever_their_units() {
        let places = |values: [&str; 3]| spaced(&values.map(String::from));
        assert_eq!(places(["500ms", "2.5s", "1s"]), Some(vec![0.0, 1.0, 0.25]));
        assert_eq!(places(["1", "10", "100"]), Some(vec![0.0, 0.5, 1.0]));
        assert_eq!(places(["fixed", "dar", "1"]), None);
    }
}
