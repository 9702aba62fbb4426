mod time;
pub use time::{Duration, Time};
pub trait Runner {}
