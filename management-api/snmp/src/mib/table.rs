//! A conceptual table, searched in the order of its objects' names without listing them.

use rasn_snmp::v2::{VarBind, VarBindValue};

use super::value::{Value, bind};
use crate::changes::Changes;

/// A column's number, and its value in a row if it has one there.
pub(super) type Column<R> = (u32, fn(&R, &Changes) -> Option<Value>);

pub(crate) trait Row {
    /// What follows the column's number in a name.
    fn index(&self) -> &[u32];
}

/// Columns are in order of number, and rows of index. A group of scalars is one row with the index 0.
pub(super) struct Table<'a, R: 'static> {
    pub(super) entry: &'static [u32],
    pub(super) columns: &'static [Column<R>],
    pub(super) rows: &'a [R],
}

pub(super) trait Objects {
    /// `None` if `name` is in none of the columns.
    fn get(&self, name: &[u32], changes: &Changes) -> Option<VarBindValue>;
    /// The first object after `name`.
    fn next(&self, name: &[u32], changes: &Changes) -> Option<VarBind>;
}

impl<R: Row> Objects for Table<'_, R> {
    fn get(&self, name: &[u32], changes: &Changes) -> Option<VarBindValue> {
        let (number, index) = name.strip_prefix(self.entry)?.split_first()?;
        let (_, read) = self.columns.iter().find(|column| column.0 == *number)?;
        let place = self.rows.binary_search_by(|row| row.index().cmp(index)).ok();
        let value = place.and_then(|place| read(&self.rows[place], changes));
        Some(value.map_or(VarBindValue::NoSuchInstance, VarBindValue::Value))
    }

    fn next(&self, name: &[u32], changes: &Changes) -> Option<VarBind> {
        let (from, index) = match name.strip_prefix(self.entry) {
            Some([number, index @ ..]) => (*number, index),
            _ if name <= self.entry => (0, &[][..]),
            _ => return None,
        };
        self.columns.iter().filter(|column| column.0 >= from).find_map(|&(number, read)| {
            let start =
                if number == from { self.rows.partition_point(|row| row.index() <= index) } else { 0 };
            let mut rows = self.rows[start..].iter();
            rows.find_map(|row| Some(bind(&[self.entry, &[number], row.index()], read(row, changes)?)))
        })
    }
}
