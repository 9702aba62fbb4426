//! The `kind` of a source, which decides how the rest of its table is read.

use super::Source;
use crate::{Attributes, decode};
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::{Value, json};

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    Cbr,
    Poisson,
    OnOff,
    Voice,
    Talkspurt,
    Video,
    File,
    Markov,
    Trace,
}

impl Kind {
    pub(crate) const ALL: [Self; 9] = [
        Self::Cbr,
        Self::Poisson,
        Self::OnOff,
        Self::Voice,
        Self::Talkspurt,
        Self::Video,
        Self::File,
        Self::Markov,
        Self::Trace,
    ];

    /// A table with every key of this kind, whose values conflict with no valid value of another key.
    pub(crate) fn sample(self) -> Value {
        match self {
            Self::Cbr => json!({"kind": "cbr", "rate": "1cps", "phase": "0s"}),
            Self::Poisson => json!({"kind": "poisson", "rate": "1cps"}),
            Self::OnOff => json!({"kind": "on-off", "peak": "1cps", "on": "1s", "off": "1s"}),
            Self::Voice => json!({"kind": "voice", "phase": "0s"}),
            Self::Talkspurt => json!({"kind": "talkspurt", "peak": "1cps", "on": "1s", "off": "1s"}),
            Self::Video => json!({
                "kind": "video", "mean": "0.001cps", "peak": "1Tbps", "frame": "1s", "correlation": 0, "variation": 0,
            }),
            Self::File => json!({"kind": "file", "peak": "1cps", "size": "1B", "arrival": "1/s"}),
            Self::Markov => json!({"kind": "markov", "states": [{"rate": "1cps", "stay": "1s"}]}),
            Self::Trace => json!({
                "kind": "trace", "file": "", "frames": [["0s", 1]], "peak": "1cps", "repeat": "200d",
            }),
        }
    }
}

impl<'de> Deserialize<'de> for Source {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Tagged)
    }
}

/// Streams the keys after a leading `kind`. Serde's own tagging buffers them, which loses the path to a flaw.
struct Tagged;

impl<'de> Visitor<'de> for Tagged {
    type Value = Source;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a table such as { kind = \"poisson\", rate = \"1000cps\" }")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Source, A::Error> {
        let first: String = map.next_key()?.ok_or_else(|| A::Error::missing_field("kind"))?;
        if first != "kind" {
            let mut table = Attributes::from_iter([(first, map.next_value()?)]);
            table.extend(Attributes::deserialize(MapAccessDeserializer::new(map))?);
            let kind = table.shift_remove("kind").ok_or_else(|| A::Error::missing_field("kind"))?;
            table.shift_insert(0, "kind".to_owned(), kind);
            return decode(&table.into()).map_err(A::Error::custom);
        }
        let kind = map.next_value()?;
        let rest = MapAccessDeserializer::new(map);
        match kind {
            Kind::Cbr => Deserialize::deserialize(rest).map(Source::Cbr),
            Kind::Poisson => Deserialize::deserialize(rest).map(Source::Poisson),
            Kind::OnOff => Deserialize::deserialize(rest).map(Source::OnOff),
            Kind::Voice => Deserialize::deserialize(rest).map(Source::Voice),
            Kind::Talkspurt => Deserialize::deserialize(rest).map(Source::Talkspurt),
            Kind::Video => Deserialize::deserialize(rest).map(Source::Video),
            Kind::File => Deserialize::deserialize(rest).map(Source::File),
            Kind::Markov => Deserialize::deserialize(rest).map(Source::Markov),
            Kind::Trace => Deserialize::deserialize(rest).map(Source::Trace),
        }
    }
}
