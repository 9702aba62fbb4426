//! `KEY=VALUE` arguments, as the body of a request.

use atmsim_scenario::Override;
use clap::Args;
use serde_json::{Map, Value};

use crate::failure::Failure;

/// Their values are names, even those that look like numbers.
const NAME_KEYS: [&str; 4] = ["name", "from", "to", "path"];
/// Lists of names, which may be written with only commas.
const NAME_LIST_KEYS: [&str; 3] = ["route", "ends", "stations"];
const MAX_STEPS: usize = 16;

#[derive(Args)]
pub(super) struct Assignments {
    /// Such as weight=5, source.rate=2Mbps or route=a,s1,b. A value is JSON or TOML if it can be, and
    /// otherwise text; null removes a key
    #[arg(value_name = "KEY=VALUE")]
    assignments: Vec<Override>,
}

impl Assignments {
    pub(super) fn body(&self) -> Result<Value, Failure> {
        let mut body = Map::new();
        for assignment in &self.assignments {
            assign(&mut body, assignment)
                .map_err(|why| Failure::BadInput(format!("{}: {why}", assignment.key())))?;
        }
        Ok(body.into())
    }
}

fn assign(mut table: &mut Map<String, Value>, assignment: &Override) -> Result<(), String> {
    const TWICE: &str = "is given twice, or both as a value and as a table";
    let mut steps: Vec<&str> = assignment.key().split('.').collect();
    if steps.contains(&"") || steps.len() > MAX_STEPS {
        return Err(format!("a key is 1 to {MAX_STEPS} words with a dot between each two"));
    }
    let last = steps.pop().unwrap_or_default();
    for step in steps {
        table = table.entry(step).or_insert_with(|| Map::new().into()).as_object_mut().ok_or(TWICE)?;
    }
    table.insert(last.to_owned(), value(last, assignment.value())).map_or(Ok(()), |_| Err(TWICE.to_owned()))
}

fn value(key: &str, text: &str) -> Value {
    match serde_json::from_str(text).ok().or_else(|| from_toml(text.parse().ok()?)) {
        Some(Value::Null) => Value::Null,
        Some(list @ Value::Array(_)) if NAME_LIST_KEYS.contains(&key) => list,
        _ if NAME_LIST_KEYS.contains(&key) => text.split(',').map(str::trim).collect(),
        Some(parsed) if parsed.is_string() || !NAME_KEYS.contains(&key) => parsed,
        _ => text.into(),
    }
}

/// `None` if JSON cannot hold it. Infinity must not turn into null, which would remove the key.
fn from_toml(value: toml::Value) -> Option<Value> {
    Some(match value {
        toml::Value::String(text) => text.into(),
        toml::Value::Integer(number) => number.into(),
        toml::Value::Float(number) => serde_json::Number::from_f64(number)?.into(),
        toml::Value::Boolean(truth) => truth.into(),
        toml::Value::Datetime(_) => return None,
        toml::Value::Array(items) => items.into_iter().map(from_toml).collect::<Option<_>>()?,
        toml::Value::Table(table) => {
            table.into_iter().map(|(key, value)| Some((key, from_toml(value)?))).collect::<Option<_>>()?
        }
    })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn body(words: &[&str]) -> Result<Value, Failure> {
        Assignments { assignments: words.iter().map(|word| word.parse().unwrap()).collect() }.body()
    }

    #[test]
    fn dotted_keys_nest_and_values_take_the_type_that_they_look() {
        let words =
            ["source.kind=cbr", "source.rate=2 Mbps", "weight=1e-3", "shape=true", "stop=null", "x=inf"];
        assert_eq!(
            body(&words).unwrap(),
            json!({"source": {"kind": "cbr", "rate": "2 Mbps"}, "weight": 0.001, "shape": true, "stop": null, "x": "inf"})
        );
        assert_eq!(body(&["a={ b = 1 }"]).unwrap(), body(&[r#"a={"b": 1}"#]).unwrap());
    }

    #[test]
    fn names_stay_text() {
        assert_eq!(
            body(&["from=1", "route=1, true", r#"ends=["a,b", "c"]"#, "path=null"]).unwrap(),
            json!({"from": "1", "route": ["1", "true"], "ends": ["a,b", "c"], "path": null})
        );
    }

    #[test]
    fn keys_that_clash_are_refused() {
        for words in [&["a=1", "a=2"][..], &["a=1", "a.b=2"], &["a.b=1", "a=2"], &["a..b=1"]] {
            assert!(matches!(body(words), Err(Failure::BadInput(_))), "{words:?}");
        }
    }
}
