//! The community: the agent's one secret, and the way in which a request names its switch.

use atmsim_scenario::Name;
use subtle::ConstantTimeEq;

/// The customary community, which is no secret.
pub const DEFAULT_COMMUNITY: &str = "public";

pub(crate) const MAX_LENGTH: usize = 255;

/// It has no `Debug` or `Display`, so that it cannot reach a log.
pub(crate) struct Community(String);

/// The switch that a request is for.
#[derive(Debug, PartialEq)]
pub(crate) enum Device {
    First,
    Named(Name),
}

impl Community {
    pub(crate) fn new(text: &str) -> Option<Self> {
        // One read from a file often ends in a newline.
        let text = text.trim();
        let usable = (1..=MAX_LENGTH).contains(&text.len()) && text.bytes().all(|c| c.is_ascii_graphic());
        usable.then(|| Self(text.to_owned()))
    }

    pub(crate) fn is_default(&self) -> bool {
        self.0.eq_ignore_ascii_case(DEFAULT_COMMUNITY)
    }

    pub(crate) fn octets(&self) -> &[u8] {
        self.0.as_bytes()
    }

    /// `None` unless `given` is this community, alone or with `@NAME`.
    pub(crate) fn admit(&self, given: &[u8]) -> Option<Device> {
        let (secret, rest) = given.split_at_checked(self.0.len())?;
        if !bool::from(secret.ct_eq(self.octets())) {
            return None;
        }
        match rest {
            [] => Some(Device::First),
            [b'@', name @ ..] => str::from_utf8(name).ok()?.parse().ok().map(Device::Named),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_at_sign_may_be_in_both_the_community_and_the_name() {
        let community = Community::new("p@ss\n").unwrap();
        assert_eq!(community.admit(b"p@ss"), Some(Device::First));
        assert_eq!(community.admit("p@ss@é@1".as_bytes()), Some(Device::Named("é@1".parse().unwrap())));
        for wrong in [&b""[..], b"p", b"p@s", b"p@ssx", b"P@SS", b"p@ss@", b"p@ss@\xff"] {
            assert_eq!(community.admit(wrong), None);
        }
    }
}
