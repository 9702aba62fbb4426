//! Long lists, a page at a time. A cursor names the last item passed, so it stays good when items come and go.

use std::fmt::Display;
use std::str::FromStr;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use crate::problem::Problem;
use crate::query::{Query, fault};

pub(crate) const DEFAULT_LIMIT: usize = 1000;
pub(crate) const MAX_LIMIT: usize = 10_000;
/// The cursor's version. It also keeps the cursor of the root, whose DN is empty, from being empty.
const PREFIX: &str = "1:";

/// The last item that the page before this one passed.
pub(crate) fn cursor<T: FromStr>(query: &Query) -> Result<Option<T>, Problem> {
    let read = |text| {
        let text = String::from_utf8(URL_SAFE_NO_PAD.decode(text).ok()?).ok()?;
        text.strip_prefix(PREFIX)?.parse().ok()
    };
    query.text("cursor").map(|text| read(text).ok_or_else(foreign_cursor)).transpose()
}

pub(crate) fn foreign_cursor() -> Problem {
    fault("cursor", "is not one that this list gave; follow a page's `next` as it is")
}

/// The same request, for the page after `last`.
pub(crate) fn next(path: &str, query: &Query, last: impl Display) -> String {
    let cursor = format!("cursor={}", URL_SAFE_NO_PAD.encode(format!("{PREFIX}{last}")));
    format!("{path}?{}", query.encoded("cursor").chain([cursor]).collect::<Vec<_>>().join("&"))
}
