//! Random streams and distributions of observations, both the same to the bit on every machine. No ATM.

mod distribution;
mod hash;
mod stream;

pub use distribution::Distribution;
pub use hash::{hash_text, mix};
pub use stream::Stream;
