//! Puts a batch in order of time, in linear time.

use crate::Time;

/// Up to this many items, insertion alone is fastest.
const FEW: usize = 6;
/// Insertion may move this many places per item before the batch counts as too clustered for it.
const MOVES_PER_ITEM: usize = 8;

/// A stable sort of a batch by time, with scratch space that is kept between batches.
///
/// Merging mispredicts a branch on every other message. Times within a batch are spread about evenly,
/// so dealing them into as many buckets as there are items leaves little for an insertion sort to do.
#[derive(Clone, Debug, Default)]
pub struct TimeOrder {
    /// Time since the earliest in the high bits, and the item's index in the low ones.
    keys: Vec<u64>,
    dealt: Vec<u64>,
    buckets: Vec<u32>,
}

impl TimeOrder {
    /// The indices of `times` in order of time, equal times in order of index.
    #[inline]
    pub fn sort(&mut self, times: &[Time]) -> impl Iterator<Item = usize> + '_ {
        let mask = self.fill(times);
        self.keys.iter().map(move |key| (key & mask) as usize)
    }

    /// Leaves `keys` sorted, and returns the mask of their index bits.
    fn fill(&mut self, times: &[Time]) -> u64 {
        self.keys.clear();
        if times.len() < 2 {
            self.keys.extend(times.first().map(|_| 0));
            return 0;
        }
        let (first, last) = times.iter().fold((u64::MAX, 0), |(lo, hi), t| (lo.min(t.ps()), hi.max(t.ps())));
        let index_bits = bits(times.len() as u64 - 1);
        let key_bits = bits(last - first) + index_bits;
        if key_bits >= u64::BITS || index_bits >= u32::BITS {
            self.keys.extend(0..times.len() as u64);
            self.keys.sort_by_key(|&index| times[index as usize]);
            return u64::MAX;
        }
        self.keys
            .extend(times.iter().zip(0..).map(|(time, index)| (time.ps() - first) << index_bits | index));
        if times.len() > FEW {
            let shift = key_bits.saturating_sub(index_bits + 1);
            self.deal(shift, ((last - first + 1) << index_bits) >> shift);
        }
        if !insertion_sort(&mut self.keys) {
            self.keys.sort_unstable();
        }
        (1 << index_bits) - 1
    }

    /// A counting sort on `key >> shift`, which is at most `top`.
    fn deal(&mut self, shift: u32, top: u64) {
        self.buckets.clear();
        self.buckets.resize(top as usize + 1, 0);
        for key in &self.keys {
            self.buckets[(key >> shift) as usize] += 1;
        }
        let mut start = 0;
        for bucket in &mut self.buckets {
            (*bucket, start) = (start, start + *bucket);
        }
        self.dealt.resize(self.keys.len(), 0);
        for &key in &self.keys {
            let place = &mut self.buckets[(key >> shift) as usize];
            self.dealt[*place as usize] = key;
            *place += 1;
        }
        // One bubble pass on the way back settles every bucket of two without a branch.
        let mut carried = self.dealt[0];
        for (key, &next) in self.keys.iter_mut().zip(&self.dealt[1..]) {
            (*key, carried) = (carried.min(next), carried.max(next));
        }
        self.keys[self.dealt.len() - 1] = carried;
    }
}

fn bits(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// Gives up, leaving a permutation, rather than take quadratic time.
fn insertion_sort(keys: &mut [u64]) -> bool {
    let mut moves_left = keys.len() * MOVES_PER_ITEM;
    for sorted in 1..keys.len() {
        let key = keys[sorted];
        if keys[sorted - 1] <= key {
            continue;
        }
        let mut place = sorted;
        while place > 0 && keys[place - 1] > key {
            keys[place] = keys[place - 1];
            place -= 1;
        }
        keys[place] = key;
        match moves_left.checked_sub(sorted - place) {
            Some(left) => moves_left = left,
            None => return false,
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_stable_sort_on_even_tied_clustered_and_vast_batches() {
        let mut state = 1u64;
        let mut order = TimeOrder::default();
        for length in [0, 1, 2, 5, 7, 8, 9, 64, 1000] {
            for (spread, outlier) in
                [(1, 0), (5, 0), (1 << 20, 0), (1 << 10, 1 << 40), (1 << 53, 0), (u64::MAX, 0)]
            {
                let mut draw = |index: u64| {
                    state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                    Time::from_ps(state.rotate_left(20) % spread + if index == 3 { outlier } else { 0 })
                };
                let times: Vec<Time> = (0..length).map(&mut draw).collect();
                let mut expected: Vec<usize> = (0..times.len()).collect();
                expected.sort_by_key(|&index| times[index]);
                assert_eq!(order.sort(&times).collect::<Vec<_>>(), expected, "{length} within {spread}");
            }
        }
    }
}
