//! The objects of one switch: SNMPv2-MIB's system group, IF-MIB and ATM-MIB.

mod atm;
pub(crate) mod interfaces;
pub(crate) mod system;
mod table;
pub(crate) mod value;

use rasn_snmp::v2::{VarBind, VarBindValue};

pub(crate) use self::table::Row;
use self::table::{Objects, Table};
use crate::changes::Changes;
use crate::snapshot::Snapshot;

pub(crate) struct Mib<'a> {
    pub(crate) switch: &'a Snapshot,
    pub(crate) changes: &'a Changes,
}

impl Mib<'_> {
    pub(crate) fn get(&self, name: &[u32]) -> VarBindValue {
        self.search(|table| table.get(name, self.changes)).unwrap_or(VarBindValue::NoSuchObject)
    }

    pub(crate) fn next(&self, name: &[u32]) -> Option<VarBind> {
        self.search(|table| table.next(name, self.changes))
    }

    /// The tables are in order of name.
    fn search<T>(&self, look: impl FnMut(&dyn Objects) -> Option<T>) -> Option<T> {
        let (scalars, ports) = (std::slice::from_ref(self.switch), &self.switch.ports);
        let (paths, channels) = (&self.switch.paths, &self.switch.channels);
        let tables: [&dyn Objects; _] = [
            &Table { entry: system::SYSTEM, columns: system::SCALARS, rows: scalars },
            &Table { entry: interfaces::INTERFACES, columns: interfaces::SCALARS, rows: scalars },
            &Table { entry: interfaces::IF_ENTRY, columns: interfaces::IF_COLUMNS, rows: ports },
            &Table { entry: interfaces::IF_X_ENTRY, columns: interfaces::IF_X_COLUMNS, rows: ports },
            &Table { entry: atm::CONF_ENTRY, columns: atm::CONF_COLUMNS, rows: ports },
            &Table { entry: atm::VPL_ENTRY, columns: atm::VPL_COLUMNS, rows: &paths.links },
            &Table { entry: atm::VCL_ENTRY, columns: atm::VCL_COLUMNS, rows: &channels.links },
            &Table { entry: atm::OBJECTS, columns: atm::VP_INDEX_NEXT, rows: scalars },
            &Table {
                entry: atm::VP_CROSS_ENTRY,
                columns: atm::VP_CROSS_COLUMNS,
                rows: &paths.cross_connects,
            },
            &Table { entry: atm::OBJECTS, columns: atm::VC_INDEX_NEXT, rows: scalars },
            &Table {
                entry: atm::VC_CROSS_ENTRY,
                columns: atm::VC_CROSS_COLUMNS,
                rows: &channels.cross_connects,
            },
        ];
        tables.into_iter().find_map(look)
    }
}
