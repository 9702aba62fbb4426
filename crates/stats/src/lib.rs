//! Random streams, distributions of observations and confidence intervals, all the same to the bit on every
//! machine. No ATM.

mod distribution;
mod hash;
mod steady;
mod stream;

pub use distribution::Distribution;
pub use hash::{hash_text, mix};
pub use steady::{Analysis, Estimator, Pooled, Series, State};
pub use stream::Stream;
