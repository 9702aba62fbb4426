//! A request's query parameters.

use std::fmt::Display;
use std::str::FromStr;

use atmsim_scenario::did_you_mean;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::filter::Filter;
use crate::problem::{Kind, Problem};
use crate::route::Parameter;

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

#[derive(Clone, Debug, Default)]
pub(crate) struct Query(Vec<(&'static str, String)>);

impl Query {
    /// Ignoring a parameter could turn a request for some objects into one for others, so any that is not
    /// `allowed` is refused. As in a form, `+` is a space.
    pub(crate) fn parse(text: &str, allowed: &[Parameter]) -> Result<Self, Problem> {
        let mut query = Self::default();
        for pair in text.split('&').filter(|pair| !pair.is_empty()) {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            let name = percent_decode_str(name).decode_utf8_lossy();
            let Some(&Parameter { name, .. }) = allowed.iter().find(|parameter| parameter.name == name)
            else {
                return Err(unknown(&name, allowed));
            };
            if query.text(name).is_some() {
                return Err(fault(name, "is given twice"));
            }
            let value = String::from_utf8(percent_decode_str(&value.replace('+', " ")).collect());
            query.0.push((name, value.map_err(|_| fault(name, "is not percent-encoded UTF-8"))?));
        }
        Ok(query)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn text(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(key, _)| *key == name).map(|(_, value)| value.as_str())
    }

    pub(crate) fn get<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>, Problem> {
        self.text(name).map(|text| text.parse().map_err(|error| fault(name, error))).transpose()
    }

    pub(crate) fn filter(&self) -> Result<Option<Filter>, Problem> {
        self.text("filter").map(str::parse).transpose()
    }

    pub(crate) fn limit(&self, most: usize) -> Result<Option<usize>, Problem> {
        let read = |text: &str| text.parse().ok().filter(|limit| (1..=most).contains(limit));
        let wrong = || fault("limit", format_args!("must be a whole number from 1 to {most}"));
        self.text("limit").map(|text| read(text).ok_or_else(wrong)).transpose()
    }

    /// The same parameters, encoded, but for the one `without`.
    pub(crate) fn encoded(&self, without: &str) -> impl Iterator<Item = String> {
        let kept = self.0.iter().filter(move |(name, _)| *name != without);
        kept.map(|(name, value)| format!("{name}={}", utf8_percent_encode(value, RESERVED)))
    }
}

pub(crate) fn fault(name: &str, what: impl Display) -> Problem {
    kind(name).because(format!("the query parameter {name:?}: {what}"))
}

fn kind(name: &str) -> Kind {
    match name {
        "scope" | "class" => Kind::InvalidScope,
        "filter" => Kind::InvalidFilter,
        _ => Kind::Mistyped,
    }
}

/// Only the name is repeated: the value might be a secret.
fn unknown(name: &str, allowed: &[Parameter]) -> Problem {
    let names: Vec<_> = allowed.iter().map(|parameter| parameter.name).collect();
    let hint = match did_you_mean(name, names.iter().copied()) {
        _ if name.starts_with('(') => r#"; the "&" of a filter is written %26"#.to_owned(),
        _ if names.is_empty() => r#"; a "?" in a name is written %3F"#.to_owned(),
        hint if hint.is_empty() => format!("; it takes {}", names.join(", ")),
        hint => hint,
    };
    let kind = if name.starts_with('(') { Kind::InvalidFilter } else { kind(name) };
    kind.because(format!("this request takes no query parameter {name:?}{hint}"))
}
