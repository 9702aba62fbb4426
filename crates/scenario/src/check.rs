//! The rules that many keys share. Each names the key at fault.

use crate::{Flaw, Name, Span};
use atmsim_kernel::Duration;
use std::collections::HashSet;
use std::fmt::Display;

pub(crate) fn require<M: Into<String>>(
    holds: bool,
    key: &str,
    message: impl FnOnce() -> M,
) -> Result<(), Flaw> {
    if holds { Ok(()) } else { Err(Flaw::at(key, message())) }
}

pub(crate) fn between<T: PartialOrd + Display>(key: &str, value: T, least: T, most: T) -> Result<(), Flaw> {
    require(value >= least && value <= most, key, || format!("must be from {least} to {most}, not {value}"))
}

/// A quantity that is above zero, or absent.
pub(crate) fn positive(key: &str, value: impl Quantity) -> Result<(), Flaw> {
    require(!value.is_zero(), key, || "must be above zero")
}

pub(crate) trait Quantity {
    fn is_zero(&self) -> bool;
}

impl Quantity for Span {
    fn is_zero(&self) -> bool {
        self.0 == Duration::ZERO
    }
}

impl Quantity for crate::CellRate {
    fn is_zero(&self) -> bool {
        *self == Self::ZERO
    }
}

impl<T: Quantity> Quantity for Option<T> {
    fn is_zero(&self) -> bool {
        self.as_ref().is_some_and(T::is_zero)
    }
}

/// Shorter periods would make a run all bookkeeping.
pub(crate) fn at_least_a_microsecond(key: &str, span: Span) -> Result<(), Flaw> {
    require(span.0 >= Duration::from_micros(1), key, || format!("must be at least 1us, not {span}"))
}

pub(crate) fn cac_clr(ratio: f64) -> Result<(), Flaw> {
    require(ratio > 0.0 && ratio <= 0.1, "cac_clr", || "must be above 0 and at most 0.1")
}

pub(crate) fn different_ends(from: &Name, to: &Name) -> Result<(), Flaw> {
    require(from != to, "to", || format!("must differ from \"from\", but both are \"{to}\""))
}

pub(crate) fn distinct(key: &str, names: &[Name], most: usize) -> Result<(), Flaw> {
    require(names.len() <= most, key, || format!("has {} names; the most is {most}", names.len()))?;
    let mut seen = HashSet::new();
    match names.iter().position(|name| !seen.insert(name)) {
        Some(index) => Err(Flaw::new(format!("\"{}\" comes twice", names[index])).within(index).within(key)),
        None => Ok(()),
    }
}
