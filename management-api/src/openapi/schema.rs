//! The few forms of JSON Schema that the document needs.

use serde_json::{Map, Value, json};

pub(super) const PREFIX: &str = "#/components/schemas/";

/// Schemas by name.
pub(super) type Schemas = Vec<(&'static str, Value)>;

pub(super) fn named(name: &str) -> Value {
    json!({"$ref": format!("{PREFIX}{name}")})
}

pub(super) fn plain(kind: &str) -> Value {
    json!({"type": kind})
}

pub(super) fn words(words: &[&str]) -> Value {
    json!({"type": "string", "enum": words})
}

pub(super) fn list(item: Value) -> Value {
    json!({"type": "array", "items": item})
}

pub(super) fn map(value: Value) -> Value {
    json!({"type": "object", "additionalProperties": value})
}

pub(super) fn any_of(schemas: impl IntoIterator<Item = Value>) -> Value {
    match <[Value; 1]>::try_from(Vec::from_iter(schemas)) {
        Ok([only]) => only,
        Err(schemas) => json!({"anyOf": schemas}),
    }
}

pub(super) fn or_null(schema: Value) -> Value {
    match schema["type"].as_str() {
        Some(kind) if schema.as_object().is_some_and(|keys| keys.len() == 1) => {
            json!({"type": [kind, "null"]})
        }
        _ => any_of([schema, plain("null")]),
    }
}

pub(super) fn about(description: &str, mut schema: Value) -> Value {
    schema["description"] = description.into();
    schema
}

/// Each field gives one schema to several keys, between spaces. A key that ends in `?` may be absent.
/// Other keys are allowed, so that a later release can add some.
pub(super) fn table(fields: impl IntoIterator<Item = (&'static str, Value)>) -> Value {
    let (mut properties, mut required) = (Map::new(), Vec::new());
    for (keys, schema) in fields {
        for key in keys.split_whitespace() {
            required.extend(Some(key).filter(|key| !key.ends_with('?')));
            properties.insert(key.trim_end_matches('?').to_owned(), schema.clone());
        }
    }
    let mut table = json!({"type": "object", "properties": properties});
    if !required.is_empty() {
        table["required"] = required.into();
    }
    table
}

/// For a request, in which an unknown key is refused.
pub(super) fn closed(mut table: Value) -> Value {
    table["additionalProperties"] = false.into();
    table
}

/// The merge patches of what `schema` describes: any key may be absent or null, at any depth but within a list.
/// The patches of a named schema among `tables` are named with `Patch` after it.
pub(super) fn patch_of(schema: &Value, tables: &Schemas) -> Value {
    if let Some(name) = schema["$ref"].as_str().and_then(|target| target.strip_prefix(PREFIX))
        && tables.iter().any(|(table, _)| *table == name)
    {
        named(&format!("{name}Patch"))
    } else if let Some(choices) = schema["anyOf"].as_array() {
        any_of(choices.iter().map(|choice| patch_of(choice, tables)))
    } else if let Some(properties) = schema["properties"].as_object() {
        let patches = properties.iter().map(|(key, value)| (key.clone(), or_null(patch_of(value, tables))));
        closed(json!({"type": "object", "properties": Map::from_iter(patches)}))
    } else {
        schema.clone()
    }
}
