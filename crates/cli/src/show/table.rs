//! Aligned columns without borders, so that `grep` and `awk` work on them.

use std::io::{self, Write};

use comfy_table::{CellAlignment, presets};

use super::text::printable;

pub(crate) struct Table(comfy_table::Table);

impl Table {
    pub(crate) fn headless() -> Self {
        let mut table = comfy_table::Table::new();
        table.load_style(presets::NOTHING);
        Self(table)
    }

    pub(crate) fn new(header: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let mut table = Self::headless();
        table.row(header);
        table
    }

    /// Sets these columns flush right.
    pub(crate) fn numeric(mut self, columns: impl IntoIterator<Item = usize>) -> Self {
        for index in columns {
            if let Some(column) = self.0.column_mut(index) {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        self
    }

    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item: AsRef<str>>) {
        self.0.add_row(cells.into_iter().map(|cell| printable(cell.as_ref()).into_owned()));
    }

    pub(crate) fn write(mut self, out: &mut dyn Write) -> io::Result<()> {
        for column in self.0.column_iter_mut() {
            column.set_padding((0, 2));
        }
        writeln!(out, "{}", self.0.trim_fmt())
    }
}
