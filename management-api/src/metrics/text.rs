//! Prometheus's text format, version 0.0.4.

use std::fmt::{Display, Write};

pub(crate) const MEDIA: &str = "text/plain; version=0.0.4; charset=utf-8";

#[derive(Default)]
pub(super) struct Exposition(String);

/// A metric whose heading has been written. Its samples must follow it without a break.
pub(super) struct Family<'a> {
    text: &'a mut String,
    name: String,
}

impl Exposition {
    /// A name that ends in `_total` is a counter's, and any other a gauge's.
    pub(super) fn family(&mut self, name: &str, help: &str) -> Family<'_> {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        self.0 += &format!("# HELP atmsim_{name} {help}\n# TYPE atmsim_{name} {kind}\n");
        Family { text: &mut self.0, name: name.to_owned() }
    }

    pub(super) fn finish(self) -> String {
        self.0
    }
}

impl Family<'_> {
    pub(super) fn sample(&mut self, labels: &[(&str, &str)], value: impl Display) {
        let escaped = |text: &str| text.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n");
        let labels: Vec<_> =
            labels.iter().map(|(name, text)| format!("{name}=\"{}\"", escaped(text))).collect();
        let labels = if labels.is_empty() { String::new() } else { format!("{{{}}}", labels.join(",")) };
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "atmsim_{}{labels} {value}", self.name);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_keeps_its_backslashes_quotes_and_line_breaks_as_text() {
        let mut text = Exposition::default();
        text.family("cells_total", "Cells.").sample(&[("name", "C:\\ \"é\"}\n"), ("class", "link")], 3);
        let lines = [
            "# HELP atmsim_cells_total Cells.",
            "# TYPE atmsim_cells_total counter",
            r#"atmsim_cells_total{name="C:\\ \"é\"}\n",class="link"} 3"#,
        ];
        assert_eq!(text.finish(), lines.join("\n") + "\n");
    }
}
