//! Filters in LDAP's notation (RFC 4515), which has the same parts as a CMIS filter, applied to JSON trees.

mod operand;
mod parse;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

use serde_json::{Map, Value};

use self::operand::Operand;
use crate::problem::{Kind, Problem};

/// Values that a filter may look at in one subject. Only a long list, such as a trace's frames, comes near it.
const MOST_STEPS: usize = 1_000_000;

#[derive(Clone, Debug)]
pub(crate) enum Filter {
    And(Vec<Filter>),
    Or(Vec<Filter>),
    Not(Box<Filter>),
    /// The keys that lead to a value, and what it must be.
    Item(Vec<String>, Test),
}

#[derive(Clone, Debug)]
pub(crate) enum Test {
    Present,
    Equal(Operand),
    AtLeast(Operand),
    AtMost(Operand),
    Near(Operand),
    Substrings { initial: String, any: Vec<String>, last: String },
}

/// `Undefined` is a comparison of unlike things, which negation does not make true (RFC 4511, 4.5.1.7).
/// In this order "and" is the least of its parts, and "or" the greatest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Truth {
    False,
    Undefined,
    True,
}

impl Filter {
    /// Adds the number of values that it looked at to `work`.
    pub(crate) fn matches(&self, subject: &Map<String, Value>, work: &mut usize) -> Result<bool, Problem> {
        let mut steps = 0;
        let truth = self.judge(subject, &mut steps);
        *work += steps;
        if steps > MOST_STEPS {
            let detail = format!("the filter compares more than {MOST_STEPS} values of one object");
            return Err(Kind::TooComplex.because(detail));
        }
        Ok(truth == Truth::True)
    }

    /// Whether it looks at a subject's `key`, or into it.
    pub(crate) fn reads(&self, key: &str) -> bool {
        match self {
            Self::And(parts) | Self::Or(parts) => parts.iter().any(|part| part.reads(key)),
            Self::Not(inner) => inner.reads(key),
            Self::Item(path, _) => path[0] == key,
        }
    }

    fn judge(&self, subject: &Map<String, Value>, steps: &mut usize) -> Truth {
        match self {
            Self::And(parts) => {
                parts.iter().map(|part| part.judge(subject, steps)).fold(Truth::True, Truth::min)
            }
            Self::Or(parts) => {
                parts.iter().map(|part| part.judge(subject, steps)).fold(Truth::False, Truth::max)
            }
            Self::Not(inner) => match inner.judge(subject, steps) {
                Truth::False => Truth::True,
                Truth::Undefined => Truth::Undefined,
                Truth::True => Truth::False,
            },
            Self::Item(path, test) => test.search(subject.get(&path[0]), &path[1..], steps),
        }
    }
}

impl Test {
    fn search(&self, value: Option<&Value>, path: &[String], steps: &mut usize) -> Truth {
        *steps += 1;
        match (value, path) {
            _ if *steps > MOST_STEPS => Truth::Undefined,
            (None | Some(Value::Null), _) => Truth::False,
            (Some(Value::Array(items)), _) => {
                items.iter().map(|item| self.search(Some(item), path, steps)).fold(Truth::False, Truth::max)
            }
            (Some(value), [key, rest @ ..]) => self.search(value.get(key), rest, steps),
            (Some(value), []) => match self.holds(value) {
                Some(true) => Truth::True,
                Some(false) => Truth::False,
                None => Truth::Undefined,
            },
        }
    }

    fn holds(&self, value: &Value) -> Option<bool> {
        match self {
            Self::Present => Some(true),
            Self::Equal(operand) => operand.place_of(value).map(Ordering::is_eq),
            Self::AtLeast(operand) => operand.place_of(value).map(Ordering::is_ge),
            Self::AtMost(operand) => operand.place_of(value).map(Ordering::is_le),
            Self::Near(operand) => operand.is_near(value),
            Self::Substrings { initial, any, last } => {
                // The leftmost place for each piece leaves the most room for the rest, so nothing is tried twice.
                let middle = value.as_str()?.strip_prefix(initial).and_then(|rest| rest.strip_suffix(last));
                let rest = middle.and_then(|middle| {
                    any.iter().try_fold(middle, |rest, piece| Some(rest.split_once(piece)?.1))
                });
                Some(rest.is_some())
            }
        }
    }
}
