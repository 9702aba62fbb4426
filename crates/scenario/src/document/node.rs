//! A file's tree, in which each value knows where it was written.

use crate::Step;
use serde_json::{Number, Value};
use std::sync::Arc;
use toml::Spanned;
use toml::de::DeValue;

const MAX_DEPTH: usize = 32;

#[derive(Clone, Debug)]
pub(super) enum Origin {
    File,
    Line(u32),
    /// The command-line argument, as messages show it.
    Flag(Arc<String>),
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) origin: Origin,
    pub(super) content: Content,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    Bool(bool),
    Number(Number),
    Text(Box<str>),
    List(Vec<Node>),
    Table(Vec<(Box<str>, Node)>),
}

/// A value that TOML allows and a scenario does not: where it is, and why.
pub(super) type Unfit = (Origin, crate::Flaw);

impl Node {
    /// `locate` turns an offset in the text into an origin.
    pub(super) fn new(
        value: Spanned<DeValue<'_>>,
        locate: &impl Fn(usize) -> Origin,
        depth: usize,
    ) -> Result<Self, Unfit> {
        let origin = locate(value.span().start);
        let unfit = |message: &str| (origin.clone(), crate::Flaw::new(message));
        let content = match value.into_inner() {
            _ if depth > MAX_DEPTH => return Err(unfit(&format!("is nested more than {MAX_DEPTH} deep"))),
            DeValue::Boolean(value) => Content::Bool(value),
            DeValue::String(text) => Content::Text(text.into()),
            DeValue::Integer(integer) => {
                let number =
                    i128::from_str_radix(integer.as_str(), integer.radix()).ok().and_then(Number::from_i128);
                Content::Number(number.ok_or_else(|| unfit("is too large for a 64-bit number"))?)
            }
            DeValue::Float(float) => {
                let number = float.as_str().parse().ok().and_then(Number::from_f64);
                Content::Number(number.ok_or_else(|| unfit("must be a finite number"))?)
            }
            DeValue::Datetime(_) => {
                return Err(unfit(
                    "cannot be a date or a time of day; write text in quotes, such as \"90s\"",
                ));
            }
            DeValue::Array(array) => {
                let mut items = Vec::with_capacity(array.len());
                for item in array {
                    let item = Self::new(item, locate, depth + 1);
                    items.push(item.map_err(|(origin, flaw)| (origin, flaw.within(items.len())))?);
                }
                Content::List(items)
            }
            DeValue::Table(table) => {
                let mut entries = Vec::with_capacity(table.len());
                for (key, value) in table {
                    let key: Box<str> = key.into_inner().into();
                    let node = Self::new(value, locate, depth + 1)
                        .map_err(|(origin, flaw)| (origin, flaw.within(&*key)))?;
                    entries.push((key, node));
                }
                Content::Table(entries)
            }
        };
        Ok(Self { origin, content })
    }

    pub(super) fn value(&self) -> Value {
        match &self.content {
            Content::Bool(value) => Value::Bool(*value),
            Content::Number(number) => Value::Number(number.clone()),
            Content::Text(text) => Value::from(&**text),
            Content::List(items) => items.iter().map(Self::value).collect(),
            Content::Table(entries) => entries.iter().map(|(key, node)| (&**key, node.value())).collect(),
        }
    }

    pub(super) fn entries(&self) -> &[(Box<str>, Self)] {
        if let Content::Table(entries) = &self.content { entries } else { &[] }
    }

    pub(super) fn items(&self) -> Option<&[Self]> {
        if let Content::List(items) = &self.content { Some(items) } else { None }
    }

    pub(super) fn text(&self) -> Option<&str> {
        if let Content::Text(text) = &self.content { Some(text) } else { None }
    }

    pub(super) fn get(&self, key: &str) -> Option<&Self> {
        self.entries().iter().find(|(other, _)| **other == *key).map(|(_, node)| node)
    }

    /// The last node that exists along `path`, and the number of steps to it.
    pub(super) fn nearest(&self, path: &[Step]) -> (&Self, usize) {
        let next = path.first().and_then(|step| match step {
            Step::Key(key) => self.get(key),
            Step::Index(index) => self.items()?.get(*index),
        });
        next.map_or((self, 0), |next| {
            let (node, steps) = next.nearest(&path[1..]);
            (node, steps + 1)
        })
    }

    /// A table's name; for a link without one, that of its ends.
    pub(super) fn name(&self) -> Option<String> {
        match (self.get("name"), self.get("ends").and_then(Self::items)) {
            (Some(name), _) => name.text().map(str::to_owned),
            (None, Some([one, other])) => Some(format!("{}-{}", one.text()?, other.text()?)),
            _ => None,
        }
    }
}
