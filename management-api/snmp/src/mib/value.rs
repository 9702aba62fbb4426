//! The types of RFC 2578, from the model's.

use atmsim_kernel::Time;
use rasn::types::ObjectIdentifier;
use rasn_smi::v1::{Counter, Gauge, TimeTicks};
use rasn_smi::v2::{ApplicationSyntax, Counter64, ObjectSyntax, SimpleSyntax};
use rasn_snmp::v2::{VarBind, VarBindValue};

pub(crate) type Value = ObjectSyntax;

const MAX_DISPLAY_STRING: usize = 255;
const PS_PER_TICK: u64 = 10_000_000_000;

pub(crate) fn integer(number: u32) -> Value {
    Value::Simple(SimpleSyntax::Integer(number.into()))
}

/// up(1) or down(2).
pub(crate) fn status(is_up: bool) -> Value {
    integer(if is_up { 1 } else { 2 })
}

pub(crate) fn text(text: &str) -> Value {
    let kept = &text[..text.floor_char_boundary(MAX_DISPLAY_STRING)];
    Value::Simple(SimpleSyntax::String(kept.as_bytes().to_vec().into()))
}

pub(crate) fn identifier(arcs: &'static [u32]) -> Value {
    Value::Simple(SimpleSyntax::ObjectId(ObjectIdentifier::new_unchecked(arcs.into())))
}

/// It wraps.
pub(crate) fn counter32(count: u64) -> Value {
    Value::ApplicationWide(ApplicationSyntax::Counter(Counter(count as u32)))
}

pub(crate) fn counter64(count: u64) -> Value {
    Value::ApplicationWide(ApplicationSyntax::BigCounter(Counter64(count)))
}

/// It sticks at its maximum.
pub(crate) fn gauge(level: f64) -> Value {
    Value::ApplicationWide(ApplicationSyntax::Unsigned(Gauge(level.round() as u32)))
}

/// Hundredths of a simulated second. They wrap after 497 days, which no run reaches.
pub(crate) fn ticks(time: Time) -> Value {
    Value::ApplicationWide(ApplicationSyntax::Ticks(TimeTicks((time.ps() / PS_PER_TICK) as u32)))
}

/// The name is `parts`, end to end.
pub(crate) fn bind(parts: &[&[u32]], value: Value) -> VarBind {
    VarBind {
        name: ObjectIdentifier::new_unchecked(parts.concat().into()),
        value: VarBindValue::Value(value),
    }
}
