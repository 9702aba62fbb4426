//! Holds values to the document's schemas more strictly than JSON Schema does: a key that is not described is an
//! error. It also notes which keys it has met, so that one that is described and never sent can be found.

use std::collections::BTreeSet;

use serde_json::Value;

/// Places in the document, as JSON pointers.
pub(crate) type Places = BTreeSet<String>;

pub(crate) struct Schemas(pub(crate) Value);

impl Schemas {
    /// The places of the properties that `value` has, by the schema at `place`.
    pub(crate) fn check(&self, place: &str, value: &Value) -> Result<Places, String> {
        let (schema, mut met) =
            (self.0.pointer(place).ok_or(format!("nothing is at {place}"))?, Places::new());
        let number = |keyword: &str| schema[keyword].as_f64();
        let within = |least, amount: Option<f64>, most| {
            amount.is_none_or(|n| {
                number(least).is_none_or(|least| n >= least) && number(most).is_none_or(|most| n <= most)
            })
        };
        let holds = has_type(&schema["type"], value)
            && schema["enum"].as_array().is_none_or(|words| words.contains(value))
            && within("minimum", value.as_f64(), "maximum")
            && within("minItems", value.as_array().map(|items| items.len() as f64), "maxItems");
        if !holds {
            return Err(format!("{value} does not fit {place}"));
        }
        if let Some(target) = schema["$ref"].as_str() {
            return self.check(&target[1..], value);
        }
        if let Some(choices) = schema["anyOf"].as_array() {
            let results: Vec<_> =
                (0..choices.len()).map(|i| self.check(&format!("{place}/anyOf/{i}"), value)).collect();
            let errors = results.iter().filter_map(|result| result.as_ref().err());
            // That an object is not of some other class is no news.
            let errors: Vec<_> = errors.filter(|error| !error.ends_with("/class")).cloned().collect();
            return results.into_iter().flatten().next().ok_or(errors.join("; or "));
        }
        if schema["allOf"].is_array() {
            // The document's one use of it adds `time_s` to another schema.
            let mut rest = value.clone();
            let time = rest.as_object_mut().and_then(|keys| keys.shift_remove_entry("time_s"));
            met.extend(self.check(&format!("{place}/allOf/1"), &Value::from_iter(time))?);
            met.extend(self.check(&format!("{place}/allOf/0"), &rest)?);
        }
        for (index, item) in value.as_array().into_iter().flatten().enumerate() {
            let inner = if schema["prefixItems"].is_array() {
                format!("prefixItems/{index}")
            } else {
                "items".into()
            };
            if schema["type"] == "array" {
                met.extend(self.check(&format!("{place}/{inner}"), item)?);
            }
        }
        if let Some(table) = value.as_object() {
            for (key, item) in table {
                if schema["properties"].get(key).is_some() {
                    let place = format!("{place}/properties/{key}");
                    met.extend(self.check(&place, item)?.into_iter().chain([place]));
                } else if schema["additionalProperties"].is_object() {
                    met.extend(self.check(&format!("{place}/additionalProperties"), item)?);
                } else if schema["properties"].is_object() {
                    return Err(format!("{place} does not describe the key {key:?}"));
                }
            }
            let mut required = schema["required"].as_array().into_iter().flatten().filter_map(Value::as_str);
            if let Some(key) = required.find(|&key| !table.contains_key(key)) {
                return Err(format!("{place} requires the key {key:?}"));
            }
        }
        Ok(met)
    }

    /// The places of all the properties that the schema at `place` leads to.
    pub(crate) fn properties(&self, place: &str) -> Places {
        let mut places = Places::new();
        let keys: Vec<String> = match self.0.pointer(place).unwrap() {
            Value::String(target) if place.ends_with("/$ref") => return self.properties(&target[1..]),
            Value::Object(table) => table.keys().cloned().collect(),
            Value::Array(items) => (0..items.len()).map(|index| index.to_string()).collect(),
            _ => Vec::new(),
        };
        for inner in keys.iter().map(|key| format!("{place}/{key}")) {
            places.extend(self.properties(&inner));
            places.extend(place.ends_with("/properties").then_some(inner));
        }
        places
    }
}

fn has_type(wanted: &Value, value: &Value) -> bool {
    match (wanted.as_str(), value) {
        (None, _) => wanted.as_array().is_none_or(|types| types.iter().any(|wanted| has_type(wanted, value))),
        (Some("integer"), Value::Number(number)) => !number.is_f64(),
        (Some("number"), Value::Number(_))
        | (Some("null"), Value::Null)
        | (Some("boolean"), Value::Bool(_))
        | (Some("string"), Value::String(_))
        | (Some("array"), Value::Array(_))
        | (Some("object"), Value::Object(_)) => true,
        _ => false,
    }
}
