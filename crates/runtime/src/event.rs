//! A notification as subscribers share it.

use std::sync::OnceLock;

use atmsim_atm::{Notice, Notification};
use atmsim_scenario::Attributes;
use serde_json::Value;

/// Rough sizes in bytes, JSON included, without the text of names and values.
const EVENT: usize = 512;
const VALUE: usize = 128;

/// A notification in the log. Its JSON is made once, by the first subscriber that wants it.
#[derive(Debug)]
pub struct Event {
    notification: Notification,
    json: OnceLock<Box<str>>,
    bytes: usize,
}

impl Event {
    pub(crate) fn new(notification: Notification) -> Self {
        let content = match &notification.notice {
            Notice::ObjectCreation { attributes } => table_bytes(attributes),
            Notice::AttributeValueChange { old, new } => table_bytes(old) + table_bytes(new),
            _ => 0,
        };
        let names: usize = notification.dn.parts().iter().map(|(_, name)| 3 * name.as_str().len()).sum();
        Self { bytes: EVENT + names + content, notification, json: OnceLock::new() }
    }

    pub fn id(&self) -> u64 {
        self.notification.id
    }

    pub fn notification(&self) -> &Notification {
        &self.notification
    }

    /// One line.
    pub fn json(&self) -> &str {
        self.json.get_or_init(|| serde_json::to_string(&self.notification).expect("its keys are text").into())
    }

    /// Roughly the memory that it takes, its JSON included.
    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }
}

fn table_bytes(table: &Attributes) -> usize {
    table.iter().map(|(key, value)| 2 * key.len() + value_bytes(value)).sum()
}

fn value_bytes(value: &Value) -> usize {
    let inside = match value {
        Value::String(text) => 2 * text.len(),
        Value::Array(values) => values.iter().map(value_bytes).sum(),
        Value::Object(table) => table_bytes(table),
        _ => 0,
    };
    VALUE + inside
}
