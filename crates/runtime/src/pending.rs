//! What the network does not offer yet.

#[derive(Debug, serde::Serialize)]
pub struct Notification {
    pub id: u64,
}
