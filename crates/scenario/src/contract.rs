use crate::{CellRate, Span};
use serde::{Deserialize, Serialize};

/// A traffic contract. The default is `ubr` with no peak rate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Contract {
    pub category: Category,
    /// Above zero. Only `ubr` may go without.
    pub pcr: Option<CellRate>,
    /// Default zero.
    pub cdvt: Span,
    /// VBR needs both `scr` (above zero, at most `pcr`) and `mbs` (at least 1); the others take neither.
    pub scr: Option<CellRate>,
    pub mbs: Option<u32>,
}

/// The terms of a VBR contract.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Sustained {
    pub pcr: CellRate,
    pub scr: CellRate,
    pub mbs: u32,
}

impl Contract {
    pub fn sustained(&self) -> Option<Sustained> {
        Some(Sustained { pcr: self.pcr?, scr: self.scr?, mbs: self.mbs? })
    }
}

/// Service categories, highest priority first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Category {
    Cbr,
    RtVbr,
    NrtVbr,
    #[default]
    Ubr,
}

/// What UPC or NPC does with a cell that breaks its contract.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Policing {
    #[default]
    Off,
    Tag,
    Discard,
}
