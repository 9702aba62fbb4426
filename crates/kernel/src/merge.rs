//! Takes an actor's inputs together, in order of time.

use crate::{Duration, Inputs, Stamped, Time, TimeOrder};

/// A key is a time above this many bits of rank.
const RANK_BITS: u32 = 4;
const EXHAUSTED: u64 = u64::MAX;

impl<'a, M> Inputs<'a, M> {
    /// Gives every message with its input: in order of time, and at one time in order of rank.
    #[inline(always)]
    pub fn merged(&self, mut each: impl FnMut(usize, &'a Stamped<M>)) {
        let is_short = (self.span.end - self.span.start).ps() < EXHAUSTED >> RANK_BITS;
        match self.batches.len() {
            1 => {
                if let Some((input, messages)) = self.iter().next() {
                    for message in messages {
                        each(input, message);
                    }
                }
            }
            2..=4 if is_short => self.merge::<4>(each),
            5..=8 if is_short => self.merge::<8>(each),
            9..=16 if is_short => self.merge::<16>(each),
            _ => self.sort(&mut each),
        }
    }

    /// The front of each input is kept in a sorted array, by conditional moves: a branch on which input is
    /// next would be mispredicted half of the time.
    #[inline(always)]
    fn merge<const N: usize>(&self, mut each: impl FnMut(usize, &'a Stamped<M>)) {
        let start = self.span.start.ps();
        let key = |messages: &[Stamped<M>], rank: usize| {
            messages.first().map_or(EXHAUSTED, |first| (first.time.ps() - start) << RANK_BITS | rank as u64)
        };
        let mut runs: [(usize, &[Stamped<M>]); N] = [(0, &[]); N];
        let mut fronts = [EXHAUSTED; N];
        for (rank, run) in self.iter().enumerate().take(N) {
            runs[rank] = run;
            let mut new = key(run.1, rank);
            for front in &mut fronts {
                (*front, new) = (new.min(*front), new.max(*front));
            }
        }
        loop {
            let rank = fronts[0] as usize % N;
            let (input, [message, rest @ ..]) = runs[rank] else { return };
            runs[rank].1 = rest;
            let mut new = key(rest, rank);
            for place in 1..N {
                (fronts[place - 1], new) = (new.min(fronts[place]), new.max(fronts[place]));
            }
            fronts[N - 1] = new;
            each(input, message);
        }
    }

    #[inline(never)]
    fn sort(&self, each: &mut dyn FnMut(usize, &'a Stamped<M>)) {
        let all: Vec<_> =
            self.iter().flat_map(|(input, run)| run.iter().map(move |message| (input, message))).collect();
        let end =
            all.iter().map(|(_, message)| message.time + Duration::TICK).fold(self.span.start, Time::max);
        for index in TimeOrder::default().sort(&all, self.span.start..end, |(_, message)| message.time) {
            each(all[index].0, all[index].1);
        }
    }
}
