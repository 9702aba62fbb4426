//! The API's replies, laid out for a person. A key that is missing shows as nothing, never as an error.

use std::io::{self, Write};

use atmsim_scenario::Class;
use atmsim_store::{Topic, Value as Cell};
use serde_json::Value;

use crate::rows::Rows;
use crate::show::results::Results;
use crate::show::table::Table;
use crate::show::text::printable;
use crate::show::units::{NOTHING, count, counted};

/// A longer list, such as a port's cross-connects, is only counted.
const MOST_ITEMS: usize = 32;

pub(super) fn object(out: &mut dyn Write, object: &Value) -> io::Result<()> {
    writeln!(out, "{} at {} s", printable(&dn(object)), text(&object["time_s"]))?;
    for part in ["attributes", "counters"] {
        let rows = flattened(&object[part]);
        if !rows.is_empty() {
            let mut table = Table::headless();
            rows.into_iter().for_each(|(key, value)| table.row([format!("  {key}"), text(value)]));
            writeln!(out, "\n{part}")?;
            table.write(out)?;
        }
    }
    Ok(())
}

pub(super) fn objects(out: &mut dyn Write, reply: &Value) -> io::Result<()> {
    let mut table = Table::new(["dn", "administrative", "operational", "sent", "lost"]).numeric(3..5);
    for object in list(&reply["objects"]) {
        let state = |key| text(&object["attributes"][key]);
        let cells = |key| object["counters"][key].as_u64().map_or_else(|| NOTHING.to_owned(), count);
        table.row([
            dn(object),
            state("administrative_state"),
            state("operational_state"),
            cells("sent"),
            cells("lost"),
        ]);
    }
    table.write(out)
}

/// Of a command on one object, or on a selection.
pub(super) fn outcome(out: &mut dyn Write, what: &str, reply: &Value) -> io::Result<()> {
    let subject =
        reply["count"].as_u64().map_or_else(|| dn(reply), |n| counted(n as usize, "object", "objects"));
    done(out, &subject, what, reply)
}

pub(super) fn done(out: &mut dyn Write, subject: &str, what: &str, reply: &Value) -> io::Result<()> {
    writeln!(out, "{}", printable(&format!("{subject}: {what} at {} s", text(&reply["time_s"]))))
}

pub(super) fn clock(out: &mut dyn Write, clock: &Value) -> io::Result<()> {
    let mut table = Table::headless();
    flattened(clock).into_iter().for_each(|(key, value)| table.row([key, text(value)]));
    table.write(out)
}

pub(super) fn alarms(out: &mut dyn Write, reply: &Value) -> io::Result<()> {
    let keys =
        ["id", "raised_s", "severity", "probable_cause", "dn", "correlated_to", "acknowledged_s", "detail"];
    let mut table = Table::new(keys);
    list(&reply["alarms"]).iter().for_each(|alarm| table.row(keys.map(|key| text(&alarm[key]))));
    table.write(out)
}

/// As `atmsim query` shows the same periods.
pub(super) fn periods(out: &mut dyn Write, class: Class, reply: &Value) -> io::Result<()> {
    let topic = match class {
        Class::Connection => Some(Topic::Connections),
        Class::Port | Class::Link => Some(Topic::Ports),
        Class::Ring => Some(Topic::Rings),
        Class::Station => Some(Topic::Stations),
        Class::Calls => Some(Topic::Calls),
        _ => None,
    };
    let periods = list(&reply["periods"]);
    let first = periods.first().and_then(Value::as_object);
    let columns: Vec<String> =
        first.map_or_else(|| vec!["start_s".into(), "end_s".into()], |first| first.keys().cloned().collect());
    let cell = |value: &Value| match (value.as_i64(), value.as_f64()) {
        (Some(number), _) => Cell::Integer(number),
        (_, Some(number)) => Cell::Real(number),
        _ if value.is_null() => Cell::Null,
        _ => Cell::Text(text(value)),
    };
    let mut results = Results::new(out, topic);
    for period in periods {
        results.row(&columns, &columns.iter().map(|column| cell(&period[column])).collect::<Vec<_>>())?;
    }
    results.finish(&columns)
}

pub(super) fn event(out: &mut dyn Write, event: &Value) -> io::Result<()> {
    let kind = text(&event["type"]);
    let pairs = |value, skip: &[&str]| {
        let shown = flattened(value).into_iter().filter(|(key, _)| !skip.contains(&key.as_str()));
        shown.map(|(key, value)| format!("{key}={}", text(value))).collect::<Vec<_>>().join(" ")
    };
    let detail = match (&event["alarm"], kind.as_str()) {
        (alarm @ Value::Object(_), _) => {
            let [id, severity, cause, detail] =
                ["id", "severity", "probable_cause", "detail"].map(|key| text(&alarm[key]));
            format!("alarm {id}, {severity} {cause}: {detail}")
        }
        (_, "stateChange") => {
            let [attribute, old, new] = ["attribute", "old", "new"].map(|key| text(&event[key]));
            format!("{attribute}: {old} -> {new}")
        }
        (_, "missed") => {
            return writeln!(out, "{}", printable(&format!("missed events: {}", pairs(event, &["type"]))));
        }
        (_, "objectCreation") => pairs(&event["attributes"], &["name"]),
        _ => pairs(event, &["id", "time_s", "type", "dn", "class"]),
    };
    let time = event["time_s"].as_f64().unwrap_or_default();
    let line = format!("{:>6}  {time:>12.6}  {kind:<20}  {}  {detail}", text(&event["id"]), dn(event));
    writeln!(out, "{}", printable(line.trim_end()))
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn dn(object: &Value) -> String {
    object["dn"].as_str().filter(|dn| !dn.is_empty()).unwrap_or("network").to_owned()
}

/// With dotted keys, as `set` takes them.
fn flattened(table: &Value) -> Vec<(String, &Value)> {
    let mut rows = Vec::new();
    for (key, value) in table.as_object().into_iter().flatten() {
        if value.is_object() {
            rows.extend(flattened(value).into_iter().map(|(inner, value)| (format!("{key}.{inner}"), value)));
        } else {
            rows.push((key.clone(), value));
        }
    }
    rows
}

fn text(value: &Value) -> String {
    match value {
        Value::Null => NOTHING.to_owned(),
        Value::String(text) => text.clone(),
        Value::Number(number) if number.is_f64() => {
            let plain = number.to_string();
            plain.strip_suffix(".0").unwrap_or(&plain).to_owned()
        }
        Value::Array(items) if items.is_empty() => NOTHING.to_owned(),
        Value::Array(items)
            if items.len() > MOST_ITEMS || items.iter().any(|item| item.is_object() || item.is_array()) =>
        {
            format!("({}; --json lists them)", counted(items.len(), "entry", "entries"))
        }
        Value::Array(items) => items.iter().map(text).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}
