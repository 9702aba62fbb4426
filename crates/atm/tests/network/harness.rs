//! Short ways to write scenarios, run them and command them.

use atmsim_atm::{Accepted, CellCounters, Network, Period, Refusal, Report, Summary};
use atmsim_kernel::window::Window;
use atmsim_kernel::{Duration, Time};
use atmsim_scenario::{Command, Scenario, decode};
use serde_json::{Value, json};

/// 10 ns a cell: too fast to shape the traffic under test.
pub(crate) const FAST: &str = "100000000cps";

pub(crate) fn cbr(cps: u32) -> Value {
    json!({ "kind": "cbr", "rate": format!("{cps}cps"), "phase": "0s" })
}

pub(crate) fn poisson(cps: u32) -> Value {
    json!({ "kind": "poisson", "rate": format!("{cps}cps") })
}

/// `base` with the keys of `more`.
pub(crate) fn with(mut base: Value, more: Value) -> Value {
    base.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    base
}

/// From `a` to `b`.
pub(crate) fn connection(name: &str, source: Value, more: Value) -> Value {
    with(json!({ "name": name, "from": "a", "to": "b", "source": source }), more)
}

pub(crate) fn link(one: &str, other: &str, rate: &str, delay: &str) -> Value {
    json!({ "ends": [one, other], "rate": rate, "delay": delay })
}

/// The nodes come from the links: a name that starts with `s` is a switch.
pub(crate) fn scenario(links: Vec<Value>, buffer: u32, more: Value) -> Value {
    let ends =
        links.iter().flat_map(|link| link["ends"].as_array().unwrap()).map(|end| end.as_str().unwrap());
    let nodes: std::collections::BTreeSet<&str> = ends.collect();
    let (switches, terminals): (Vec<&str>, Vec<&str>) =
        nodes.into_iter().partition(|name| name.starts_with('s'));
    let switches: Vec<_> = switches.iter().map(|name| json!({ "name": name, "buffer": buffer })).collect();
    let terminals: Vec<_> = terminals.iter().map(|name| json!({ "name": name })).collect();
    with(json!({ "name": "test", "switch": switches, "terminal": terminals, "link": links }), more)
}

/// a - s1 - b, where only the port towards b queues, at 100 us a cell.
pub(crate) fn bottleneck(buffer: u32, more: Value) -> Value {
    scenario(vec![link("a", "s1", FAST, "0s"), link("s1", "b", "10000cps", "0s")], buffer, more)
}

/// From a to b takes 1 ms by s1-s2, and 4 ms by way of s3. The trunks carry 10,000 cells a second.
pub(crate) fn triangle(more: Value) -> Value {
    let trunks = [("s1", "s2", "0.9ms"), ("s1", "s3", "1.9ms"), ("s3", "s2", "1.9ms")];
    let trunks = trunks.map(|(one, other, delay)| link(one, other, "10000cps", delay));
    scenario([&[link("a", "s1", FAST, "0s"), link("s2", "b", FAST, "0s")][..], &trunks].concat(), 100, more)
}

#[track_caller]
pub(crate) fn assert_near(got: f64, expected: f64, tolerance: f64) {
    assert!((got - expected).abs() <= tolerance * expected.abs(), "got {got}, expected {expected}");
}

pub(crate) struct Bench(pub(crate) Network);

impl Bench {
    pub(crate) fn new(tree: &Value) -> Self {
        Self(Network::new(&Scenario::from_value(tree).unwrap()).unwrap())
    }

    pub(crate) fn run(&mut self, seconds: f64) -> &mut Self {
        let end: Time = self.0.now() + Duration::from_seconds(seconds);
        while self.0.now() < end {
            self.0.advance(end, &mut Window(1));
        }
        self
    }

    /// `operation` is written as in an event.
    pub(crate) fn command(&mut self, target: &str, operation: Value) -> Result<Accepted, Refusal> {
        self.0.execute(&decode::<Command>(&with(operation, json!({ "target": target }))).unwrap())
    }

    #[track_caller]
    pub(crate) fn set(&mut self, target: &str, patch: Value) -> &mut Self {
        self.command(target, json!({ "set": patch })).unwrap();
        self
    }

    #[track_caller]
    pub(crate) fn act(&mut self, target: &str, action: &str) -> &mut Self {
        self.command(target, json!({ "action": action })).unwrap();
        self
    }

    #[track_caller]
    pub(crate) fn refusal(&mut self, target: &str, operation: Value) -> String {
        self.command(target, operation).unwrap_err().to_string()
    }

    pub(crate) fn attributes(&self, dn: &str) -> Value {
        self.0.object(&dn.parse().unwrap()).unwrap().attributes.into()
    }

    pub(crate) fn summary(&self) -> Summary {
        self.0.summary()
    }

    pub(crate) fn cells(&self, connection: &str) -> CellCounters {
        self.summary().connections[&connection.parse().unwrap()].cells.clone()
    }

    pub(crate) fn periods(&mut self) -> Vec<Period> {
        let reports = self.0.take_reports().into_iter();
        reports
            .filter_map(|report| if let Report::Period(period) = report { Some(period) } else { None })
            .collect()
    }

    pub(crate) fn warnings(&mut self) -> Vec<String> {
        let reports = self.0.take_reports().into_iter();
        reports
            .filter_map(|report| if let Report::Warning(warning) = report { Some(warning) } else { None })
            .collect()
    }
}
