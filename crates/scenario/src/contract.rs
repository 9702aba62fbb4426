use crate::check::{between, positive, require};
use crate::{CellRate, Flaw, Span};
use serde::{Deserialize, Serialize};

/// A traffic contract. The default is `ubr` with no peak rate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Contract {
    #[serde(default)]
    pub category: Category,
    /// Above zero. Only `ubr` may go without.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pcr: Option<CellRate>,
    /// Default zero.
    #[serde(default)]
    pub cdvt: Span,
    /// VBR needs both `scr` (above zero, at most `pcr`) and `mbs` (at least 1); the others take neither.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scr: Option<CellRate>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mbs: Option<u32>,
}

/// The terms of a VBR contract.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sustained {
    pub pcr: CellRate,
    pub scr: CellRate,
    pub mbs: u32,
}

impl Contract {
    pub fn sustained(&self) -> Option<Sustained> {
        Some(Sustained { pcr: self.pcr?, scr: self.scr?, mbs: self.mbs? })
    }

    pub(crate) fn check(&self) -> Result<(), Flaw> {
        let category = self.category.name();
        let needed = || format!("is required for category {category}");
        require(self.pcr.is_some() || self.category == Category::Ubr, "pcr", needed)?;
        positive("pcr", self.pcr)?;
        let variable = matches!(self.category, Category::RtVbr | Category::NrtVbr);
        for (key, given) in [("scr", self.scr.is_some()), ("mbs", self.mbs.is_some())] {
            require(given || !variable, key, needed)?;
            require(variable || !given, key, || format!("is only for rt-vbr and nrt-vbr, not {category}"))?;
        }
        let Some(Sustained { pcr, scr, mbs }) = self.sustained() else { return Ok(()) };
        positive("scr", scr)?;
        require(scr <= pcr, "scr", || format!("{scr} is above the pcr of {pcr}"))?;
        between("mbs", mbs, 1, u32::MAX)
    }
}

/// Service categories, highest priority first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Category {
    Cbr,
    RtVbr,
    NrtVbr,
    #[default]
    Ubr,
}

impl Category {
    /// As in a file: `rt-vbr`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cbr => "cbr",
            Self::RtVbr => "rt-vbr",
            Self::NrtVbr => "nrt-vbr",
            Self::Ubr => "ubr",
        }
    }
}

/// What UPC or NPC does with a cell that breaks its contract.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Policing {
    #[default]
    Off,
    Tag,
    Discard,
}
