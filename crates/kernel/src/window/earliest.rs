//! A tournament tree: which of a fixed set of times is the earliest.

use crate::Time;

/// Ties go to the lowest index.
pub(super) struct Earliest {
    /// A heap-shaped tree of `time << 64 | index`, with the leaves in its second half.
    nodes: Vec<u128>,
}

impl Earliest {
    pub(super) fn new(count: usize) -> Self {
        Self { nodes: vec![u128::MAX; 2 * count.max(1)] }
    }

    #[inline]
    pub(super) fn first(&self) -> (Time, usize) {
        (Time::from_ps((self.nodes[1] >> 64) as u64), self.nodes[1] as usize)
    }

    #[inline]
    pub(super) fn set(&mut self, index: usize, time: Time) {
        let (mut node, mut key) = self.leaf(index, time);
        while node > 1 {
            self.nodes[node] = key;
            key = key.min(self.nodes[node ^ 1]);
            node /= 2;
        }
        self.nodes[1] = key;
    }

    /// [`Earliest::set`] for a time that is no later than before, which can stop early.
    #[inline]
    pub(super) fn lower(&mut self, index: usize, time: Time) {
        let (mut node, key) = self.leaf(index, time);
        while node > 0 && key < self.nodes[node] {
            self.nodes[node] = key;
            node /= 2;
        }
    }

    #[inline]
    fn leaf(&self, index: usize, time: Time) -> (usize, u128) {
        (self.nodes.len() / 2 + index, u128::from(time.ps()) << 64 | index as u128)
    }
}
