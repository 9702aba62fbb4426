//! Seeded random networks, with contracts, paths, calls and commands of every kind.

use atmsim_stats::Stream;
use serde_json::{Value, json};

use crate::harness::{FAST, link, scenario, with};

pub(crate) const LENGTH_MS: usize = 250;

pub(crate) struct Dice {
    stream: Stream,
    switches: usize,
    pub(crate) has_rings: bool,
    links: Vec<String>,
}

impl Dice {
    pub(crate) fn new(seed: u64) -> Self {
        let mut stream = Stream::new(seed, "networks");
        Self { switches: 2 + stream.below(4), stream, has_rings: true, links: Vec::new() }
    }

    pub(crate) fn below(&mut self, count: usize) -> usize {
        self.stream.below(count)
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    fn pair(&mut self, prefix: &str) -> [String; 2] {
        let one = self.below(self.switches);
        let other = (one + 1 + self.below(self.switches - 1)) % self.switches;
        [one, other].map(|node| format!("{prefix}{node}"))
    }

    fn link(&mut self, [one, other]: [String; 2]) -> Value {
        let name = format!("l{}", self.links.len());
        self.links.push(name.clone());
        let rate = self.pick(&["5000cps", "10000cps", "10000cps", FAST]);
        let delay = self.pick(&["0s", "100us", "300us", "7ms"]);
        let cac = self.pick(&["peak", "mean", "equivalent"]);
        with(
            link(&one, &other, rate, delay),
            json!({ "name": name, "cac": cac, "boundary": self.below(4) == 0 }),
        )
    }

    fn source(&mut self) -> Value {
        self.pick(&[
            json!({ "kind": "cbr", "rate": "2000cps", "phase": "0s" }),
            json!({ "kind": "cbr", "rate": "2500cps", "phase": "0s" }),
            json!({ "kind": "poisson", "rate": "2000cps" }),
            json!({ "kind": "on-off", "peak": "8000cps", "on": "3ms", "off": "9ms" }),
            json!({ "kind": "video", "mean": "1000cps", "peak": "9000cps", "frame": "10ms" }),
            json!({ "kind": "trace", "frames": [["1ms", 900], ["2ms", 40]], "repeat": "20ms" }),
        ])
    }

    fn terms(&mut self) -> Value {
        let contract = self.pick(&[
            json!({ "category": "ubr" }),
            json!({ "category": "cbr", "pcr": "2000cps", "cdvt": "200us" }),
            json!({ "category": "rt-vbr", "pcr": "3000cps", "scr": "1000cps", "mbs": 5 }),
            json!({ "category": "nrt-vbr", "pcr": "4000cps", "scr": "500cps", "mbs": 20 }),
        ]);
        json!({ "contract": contract, "upc": self.pick(&["off", "tag", "discard"]), "shape": self.below(4) == 0 })
    }

    fn traffic(&mut self) -> Value {
        let [from, to] = self.pair("t");
        with(json!({ "from": from, "to": to, "source": self.source() }), self.terms())
    }

    fn connection(&mut self) -> Value {
        with(self.traffic(), json!({ "restore": self.pick(&["none", "reroute"]) }))
    }

    fn routing(&mut self) -> &'static str {
        self.pick(&[
            "fixed",
            "random",
            "alternative",
            "least-busy",
            "dar",
            "reward-inaction",
            "reward-penalty",
        ])
    }

    fn calls(&mut self) -> Value {
        let calls =
            with(self.traffic(), json!({ "arrival": "100/s", "holding": "15ms", "routing": self.routing() }));
        let elsewhere = format!("t{}", self.below(self.switches));
        if calls["from"] == elsewhere || calls["to"] == elsewhere {
            return calls;
        }
        with(calls, json!({ "mobility": { "dwell": "10ms", "terminals": [elsewhere] } }))
    }

    fn path(&mut self) -> Value {
        let [from, to] = self.pair("s");
        json!({ "from": from, "to": to, "bandwidth": "4000cps", "restore": "reroute" })
    }

    /// A ring of switches with chords and a terminal each. Every third has one class and no calls.
    pub(crate) fn scenario(&mut self) -> Value {
        let count = self.switches;
        let mut ends: Vec<_> =
            (0..count).map(|n| [format!("s{n}"), format!("s{}", (n + 1) % count)]).collect();
        ends.extend((0..count).map(|n| [format!("t{n}"), format!("s{n}")]));
        ends.extend([self.pair("s"), self.pair("s")]);
        let links = ends.into_iter().map(|ends| self.link(ends)).collect();
        let named = |prefix: &str, tables: Vec<Value>| -> Vec<Value> {
            tables
                .into_iter()
                .zip(0..)
                .map(|(table, n)| with(table, json!({ "name": format!("{prefix}{n}") })))
                .collect()
        };
        let is_plain = self.below(3) == 0;
        let plain = if is_plain { json!({ "contract": { "category": "ubr" } }) } else { json!({}) };
        let more = json!({
            "connection": named("c", (0..8).map(|_| with(self.connection(), plain.clone())).collect()),
            "calls": named("k", (0..if is_plain { 0 } else { 2 }).map(|_| self.calls()).collect()),
            "path": named("p", vec![self.path()]),
            "restoration_delay": "5ms",
        });
        let mut tree = scenario(links, self.pick(&[1, 4, 30]), more);
        if self.has_rings && self.below(2) == 0 {
            tree["switch"][0] = with(tree["switch"][0].clone(), self.fabric());
        }
        tree
    }

    fn fabric(&mut self) -> Value {
        let (rings, allowance) = (1 + self.below(2), self.pick(&[1, 16]));
        json!({ "fabric": "orwell", "ring": { "rate": "12000cps", "rings": rings, "allowance": allowance, "reset_limit": "2ms" } })
    }

    /// A target and an operation, which may well be refused.
    pub(crate) fn command(&mut self) -> (String, Value) {
        let link = format!("link={}", self.pick(&self.links.clone()));
        let switch = format!("switch=s{}", self.below(self.switches));
        let connection = format!("connection=c{}", self.below(10));
        let calls = format!("calls=k{}", self.below(3));
        let path = format!("path=p{}", self.below(2));
        let lock =
            json!({ "set": { "administrative_state": self.pick(&["locked", "unlocked", "unlocked"]) } });
        let fault = json!({ "action": self.pick(&["fail", "repair", "repair"]) });
        let set = |patch: Value| json!({ "set": patch });
        match self.below(27) {
            21 if self.has_rings => (switch, set(self.fabric())),
            22 => (format!("switch=s0/ring={}", 1 + self.below(2)), fault),
            23 => (link, json!({ "action": "fail", "with": { "duration": "3ms", "mtbf": "20ms" } })),
            24 => (
                link,
                json!({ "action": "degrade", "with": { "duration": "12ms", "rate": "3000cps", "delay": "1us" } }),
            ),
            25 => (switch, set(json!({ "fabric": "output-queued" }))),
            0 => (link, fault),
            1 => (switch, fault),
            2 => (self.pick(&[link, switch, connection, calls, path]), lock),
            3 => (link, set(json!({ "delay": self.pick(&["0s", "5ms"]), "weight": 1 + self.below(3) }))),
            4 => {
                (link, set(json!({ "rate": FAST, "loss_ratio": self.pick(&[0.0, 0.1]), "error_ratio": 0.1 })))
            }
            5 => (switch, set(json!({ "latency": self.pick(&["0s", "2ms"]), "clp_threshold": 2 }))),
            6 => (switch, set(json!({ "discipline": self.pick(&["fifo", "priority"]) }))),
            7 | 8 => (self.pick(&[connection, calls]), set(self.terms())),
            9 => (self.pick(&[connection, calls]), set(json!({ "source": self.source() }))),
            10 | 11 => (self.pick(&[connection, path]), json!({ "action": "reroute" })),
            12 | 13 => {
                (connection, set(json!({ "path": self.pick(&[json!("p0"), json!("p1"), Value::Null]) })))
            }
            14 | 15 => (self.pick(&[connection, calls, path, link]), json!({ "delete": true })),
            16 => (connection, json!({ "create": self.connection() })),
            17 => (calls, json!({ "create": self.calls() })),
            18 => (path, json!({ "create": self.path() })),
            19 => (calls, set(json!({ "routing": self.routing() }))),
            20 => (
                "network".into(),
                set(json!({ "signalling_delay": self.pick(&["10us", "4ms"]), "overload": 2 })),
            ),
            _ => {
                let ends = self.pair("s");
                let link = self.link(ends);
                (format!("link={}", link["name"].as_str().unwrap()), json!({ "create": link }))
            }
        }
    }

    /// The names of all links that there have been.
    pub(crate) fn links(&self) -> &[String] {
        &self.links
    }
}
