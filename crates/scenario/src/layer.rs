//! Laying one table over another: a table over its defaults, or a patch over a table.

use crate::decode::same_keyword;
use crate::{Attributes, Flaw};
use serde_json::Value;
use std::borrow::Cow;

/// The inherited keys of the table `within` that make no sense once a later layer gives `key` this value.
pub(crate) fn displaced(within: &str, key: &str, value: &Value) -> &'static [&'static str] {
    let is = |keyword| value.as_str().is_some_and(|word| same_keyword(word, keyword));
    match (within, key) {
        ("contract", "category") if is("cbr") || is("ubr") || value.is_null() => &["scr", "mbs"],
        ("switch", "fabric") if !is("orwell") => &["ring"],
        _ if value.is_null() => &[],
        ("link", "delay") => &["length"],
        ("link", "length") => &["delay"],
        ("source", "file") => &["frames"],
        ("source", "frames") => &["file"],
        _ => &[],
    }
}

/// Whether both are given, and name different kinds of source.
pub(crate) fn kinds_differ(one: Option<&str>, other: Option<&str>) -> bool {
    one.zip(other).is_some_and(|(one, other)| !same_keyword(one, other))
}

/// An RFC 7386 merge of `top` over `base`, less what `top` displaces. `within` is the table's own key.
/// A `kind` comes first in the result, so that a source can be decoded as a stream.
pub(crate) fn layered(within: &str, base: &Attributes, top: &Attributes) -> Attributes {
    let empty = Attributes::new();
    let [old, new] = [base, top].map(|table| table.get("kind").and_then(Value::as_str));
    let base = if kinds_differ(old, new) { &empty } else { base };
    let mut merged = Attributes::with_capacity(base.len() + top.len());
    for (key, value) in top.iter().filter(|(_, value)| !value.is_null()) {
        let value = match value {
            Value::Object(top) => {
                layered(key, base.get(key).and_then(Value::as_object).unwrap_or(&empty), top).into()
            }
            plain => plain.clone(),
        };
        merged.insert(key.clone(), value);
    }
    for (key, value) in base {
        let dropped =
            || top.iter().any(|(later, value)| displaced(within, later, value).contains(&key.as_str()));
        if !top.contains_key(key) && !dropped() {
            merged.insert(key.clone(), value.clone());
        }
    }
    // Defaults may describe the ring of just those switches that choose to have one.
    let orwell =
        || merged.get("fabric").and_then(Value::as_str).is_some_and(|word| same_keyword(word, "orwell"));
    if within == "switch" && !top.contains_key("ring") && !orwell() {
        merged.shift_remove("ring");
    }
    if merged.keys().next().is_some_and(|first| first != "kind")
        && let Some(kind) = merged.shift_remove("kind")
    {
        merged.shift_insert(0, "kind".to_owned(), kind);
    }
    merged
}

/// Respells `source.shape` as `shape`.
pub(crate) fn respelled(table: &Attributes) -> Result<Cow<'_, Attributes>, Flaw> {
    let Some(shape) = table.get("source").and_then(|source| source.get("shape")) else {
        return Ok(Cow::Borrowed(table));
    };
    let fault = |flaw: Flaw| flaw.within("shape").within("source");
    crate::decode::<Option<bool>>(shape).map_err(fault)?;
    let mut table = table.clone();
    if table.insert("shape".to_owned(), shape.clone()).is_some_and(|other| other != *shape) {
        return Err(fault(Flaw::new("contradicts the shape key outside the source; give only one")));
    }
    if let Some(Value::Object(source)) = table.get_mut("source") {
        source.shift_remove("shape");
        if source.is_empty() {
            table.shift_remove("source");
        }
    }
    Ok(Cow::Owned(table))
}
