//! Hashes that are part of stored results, and so can never change.

/// SplitMix64's finaliser: a bijection in which every bit of input moves every bit of output.
#[inline]
pub fn mix(value: u64) -> u64 {
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

/// Folds `text` into `state`. The length goes in too, so that consecutive texts cannot run together.
pub fn hash_text(state: u64, text: &str) -> u64 {
    let words = text.bytes().map(u64::from).chain([text.len() as u64]);
    words.fold(mix(state), |hash, word| mix(hash.wrapping_add(0x9e37_79b9_7f4a_7c15) ^ word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mix_gives_the_first_output_of_splitmix64() {
        assert_eq!(mix(0x9e37_79b9_7f4a_7c15), 0xe220_a839_7b1d_cdaf);
    }

    #[test]
    fn consecutive_texts_do_not_run_together() {
        assert_ne!(hash_text(hash_text(1, "ab"), "c"), hash_text(hash_text(1, "a"), "bc"));
    }
}
