//! A subscriber to server-sent events.

use std::collections::VecDeque;
use std::io::{BufRead, Read};

use serde_json::Value;

use crate::support::{Client, Served};

pub(crate) struct Stream {
    client: Client,
    lines: VecDeque<String>,
    /// As a browser keeps it, to resume from.
    pub(crate) last_id: Option<u64>,
}

impl Stream {
    pub(crate) fn open(served: &Served, query: &str, headers: &[&str]) -> Self {
        let mut client = served.connect();
        client.send(&format!("GET /v1/events?{query}"), headers, b"").head().expect(200, "text/event-stream");
        Self { client, lines: VecDeque::new(), last_id: None }
    }

    /// `None` at the last chunk.
    fn line(&mut self) -> Option<String> {
        if self.lines.is_empty() {
            let mut size = String::new();
            self.client.0.read_line(&mut size).unwrap();
            let size = usize::from_str_radix(size.trim(), 16).unwrap();
            let mut chunk = vec![0; size + 2];
            self.client.0.read_exact(&mut chunk).unwrap();
            self.lines.extend(str::from_utf8(&chunk[..size]).unwrap().lines().map(String::from));
        }
        self.lines.pop_front()
    }
}

/// Each event's data, which agrees with its `id` and `event` lines.
impl Iterator for Stream {
    type Item = Value;

    fn next(&mut self) -> Option<Value> {
        let mut kind = String::new();
        loop {
            match self.line()?.split_once(": ") {
                Some(("id", id)) => self.last_id = Some(id.parse().unwrap()),
                Some(("event", name)) => kind = name.to_owned(),
                Some(("data", data)) => {
                    let data: Value = serde_json::from_str(data).unwrap();
                    assert_eq!(data["type"], kind);
                    assert_eq!(data[if kind == "missed" { "to" } else { "id" }].as_u64(), self.last_id);
                    return Some(data);
                }
                _ => {}
            }
        }
    }
}
