//! Changes to a document from the command line.

use super::node::{Content, Node, Origin};
use crate::assembly::{LISTS, TOP_KEYS};
use crate::flaw::excerpt;
use crate::layer::{displaced, kinds_differ};
use crate::name::composed;
use crate::source::Kind;
use crate::{Flaw, decode, did_you_mean};
use serde::de::Error;
use std::cmp::Reverse;
use toml::de::DeValue;

/// Keys whose values are text even when they look like something else.
const TEXT_KEYS: [&str; 7] = ["name", "from", "to", "path", "file", "target", "action"];
const MAX_STEPS: usize = 16;

/// `--set KEY=VALUE`: `seed=2`, `switch.s1.buffer=64`, `connection.video.source.rate=2Mbps`,
/// `defaults.link.rate=E1`, `link.*.cac=mean`.
#[derive(Clone, Debug)]
pub struct Override {
    key: String,
    value: String,
}

impl std::str::FromStr for Override {
    type Err = Flaw;

    fn from_str(text: &str) -> Result<Self, Flaw> {
        match text.split_once('=').map(|(key, value)| (key.trim(), value.trim())) {
            Some((key, value)) if !key.is_empty() => {
                Ok(Self { key: key.to_owned(), value: value.to_owned() })
            }
            _ => Err(Flaw::new(format!(
                "\"{}\" is not of the form KEY=VALUE, such as switch.s1.buffer=64",
                excerpt(text)
            ))),
        }
    }
}

impl std::fmt::Display for Override {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}={}", self.key, self.value)
    }
}

impl Override {
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The value as it was written.
    pub fn value(&self) -> &str {
        &self.value
    }

    pub(super) fn apply(&self, root: &mut Node, origin: &Origin) -> Result<(), Flaw> {
        let (first, rest) = self.key.split_once('.').unwrap_or((&self.key, ""));
        if !TOP_KEYS.contains(&first) {
            return Err(Flaw::unknown_field(first, TOP_KEYS).within(first));
        }
        if !LISTS.contains(&first) {
            lay(root, "", self.patch(&self.key, origin)?);
            return Ok(());
        }
        let rest = &*composed(rest);
        let (chosen, keys) = choose(first, root.get(first).and_then(Node::items).unwrap_or_default(), rest)?;
        let patch = self.patch(keys, origin)?;
        if let Content::Table(entries) = &mut root.content
            && let Some((_, Node { content: Content::List(tables), .. })) =
                entries.iter_mut().find(|(key, _)| **key == *first)
        {
            chosen.into_iter().for_each(|index| lay(&mut tables[index], first, patch.clone()));
        }
        Ok(())
    }

    /// The value inside a table for each of the dotted `keys`.
    fn patch(&self, keys: &str, origin: &Origin) -> Result<Node, Flaw> {
        let keys: Vec<_> = keys.split('.').collect();
        if keys.contains(&"") || keys.len() > MAX_STEPS {
            return Err(Flaw::new(format!("a key is 1 to {MAX_STEPS} words with a dot between each two")));
        }
        let node = |content| Node { origin: origin.clone(), content };
        let wants_text = keys[0] != "defaults" || keys.len() > 2;
        let wants_text = wants_text && keys.last().is_some_and(|key| TEXT_KEYS.contains(key));
        let parsed =
            DeValue::parse(&self.value).ok().and_then(|value| Node::new(value, &|_| origin.clone(), 0).ok());
        let value = parsed.filter(|value| !wants_text || value.text().is_some());
        let value = value.unwrap_or_else(|| node(Content::Text(self.value.as_str().into())));
        Ok(keys.into_iter().rev().fold(value, |inner, key| node(Content::Table(vec![(key.into(), inner)]))))
    }
}

/// The tables that the start of `address` names, and the keys that follow. Events go by number, from 1.
fn choose<'a>(list: &str, tables: &[Node], address: &'a str) -> Result<(Vec<usize>, &'a str), Flaw> {
    if tables.is_empty() {
        return Err(Flaw::new(format!("the scenario has no [[{list}]] tables")));
    }
    if let Some(keys) = address.strip_prefix("*.") {
        return Ok(((0..tables.len()).collect(), keys));
    }
    let name = |(index, table): (usize, &Node)| match list {
        "event" => (index + 1).to_string(),
        _ => composed(&table.name().unwrap_or_default()).into_owned(),
    };
    let names: Vec<_> = tables.iter().enumerate().map(name).collect();
    let after = |name: &str| {
        let quoted = || address.strip_prefix('"')?.strip_prefix(name)?.strip_prefix("\".");
        address.strip_prefix(name).and_then(|rest| rest.strip_prefix('.')).or_else(quoted)
    };
    // The longest name wins, as names may contain dots.
    let matches = names.iter().enumerate().filter_map(|(index, name)| Some((index, after(name)?)));
    if let Some((index, keys)) = matches.min_by_key(|(_, keys)| keys.len()) {
        return Ok((vec![index], keys));
    }
    if !address.contains('.') || names.iter().any(|name| name == address) {
        return Err(Flaw::new(format!("needs the form {list}.NAME.KEY, or {list}.*.KEY for all")));
    }
    if list == "event" {
        return Err(Flaw::new(format!("events go by number, from 1 to {}", tables.len())));
    }
    let guesses =
        || address.match_indices('.').take(MAX_STEPS).map(|(end, _)| address[..end].trim_matches('"'));
    let hinted = guesses().map(|guess| (guess, did_you_mean(guess, names.iter().map(String::as_str))));
    let hinted = hinted.filter(|(_, hint)| !hint.is_empty()).min_by_key(|(_, hint)| Reverse(hint.len()));
    let (guess, hint) = hinted.unwrap_or_else(|| (guesses().next().unwrap_or(address), String::new()));
    Err(Flaw::new(format!("there is no [[{list}]] named \"{}\"{hint}", excerpt(guess))))
}

/// Lays `top` over `base`, whose own key is `within`, by the rules of [`crate::layer`].
fn lay(base: &mut Node, within: &str, top: Node) {
    let [old_kind, new_kind] = [&*base, &top].map(|table| table.get("kind").and_then(Node::text));
    let new_source =
        kinds_differ(old_kind, new_kind).then(|| decode::<Kind>(&new_kind.into()).map(Kind::sample));
    match (&mut base.content, top.content) {
        (Content::Table(entries), Content::Table(changes)) => {
            // A change of `kind` alone keeps the keys that both kinds have, so the order of flags does not matter.
            if let Some(Ok(sample)) = new_source {
                entries.retain(|(key, _)| {
                    &**key == "shape" || (changes.len() == 1 && sample.get(&**key).is_some())
                });
            }
            for (key, change) in &changes {
                let displaced = displaced(within, key, &change.value());
                entries.retain(|(key, _)| !displaced.contains(&&**key));
            }
            for (key, change) in changes {
                match entries.iter_mut().find(|(other, _)| *other == key) {
                    Some((_, node)) => lay(node, &key, change),
                    None => entries.push((key, change)),
                }
            }
        }
        (_, content) => *base = Node { origin: top.origin, content },
    }
}
