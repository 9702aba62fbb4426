//! A notification as subscribers share it.

use std::sync::OnceLock;

use crate::pending::Notification;

/// A notification in the log. Its JSON is made once, by the first subscriber that wants it.
#[derive(Debug)]
pub struct Event {
    notification: Notification,
    json: OnceLock<Box<str>>,
    bytes: usize,
}

impl Event {
    pub(crate) fn new(notification: Notification) -> Self {
        Self { bytes: 512, notification, json: OnceLock::new() }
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
