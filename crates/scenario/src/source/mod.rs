mod check;
mod kind;

pub(crate) use check::{TraceReader, no_files};
pub(crate) use kind::Kind;

use crate::{CellRate, Frequency, Size, Span, preset};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// A table tagged by `kind`. Rates are above zero, and mean times at least 1 ns, unless said otherwise.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Source {
    Cbr(Cbr),
    Poisson(Poisson),
    OnOff(OnOff),
    Voice(Voice),
    Talkspurt(Talkspurt),
    Video(Video),
    /// `kind = "file"`
    File(FileTransfer),
    Markov(Markov),
    Trace(Trace),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cbr {
    pub rate: CellRate,
    /// From the source's start to its first cell; random if not given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phase: Option<Span>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Poisson {
    pub rate: CellRate,
}

/// `on` and `off` are means of at least 1 us; `off` may also be zero.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OnOff {
    pub peak: CellRate,
    pub on: Span,
    pub off: Span,
}

/// 64 kb/s PCM: CBR at 171 cells/s.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Voice {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phase: Option<Span>,
}

/// 32 kb/s speech with silence removed: on-off, by default with peak 85.5cps, on 0.35s and off 0.65s.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Talkspurt {
    #[serde(default = "preset::talkspurt_peak")]
    pub peak: CellRate,
    #[serde(default = "preset::talkspurt_on")]
    pub on: Span,
    #[serde(default = "preset::talkspurt_off")]
    pub off: Span,
}

/// One burst at `peak` per frame, whose size follows an AR(1) process.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Video {
    /// Default 22Mbps; at most `peak`.
    #[serde(default = "preset::video_mean")]
    pub mean: CellRate,
    /// Default 78Mbps.
    #[serde(default = "preset::video_peak")]
    pub peak: CellRate,
    /// Default 40ms; at least 1 us.
    #[serde(default = "preset::video_frame")]
    pub frame: Span,
    /// From one frame to the next: from 0 to below 1; default 0.88.
    #[serde(default = "preset::correlation")]
    pub correlation: f64,
    /// The standard deviation of a frame's size over its mean: 0 to 10; default 0.3.
    #[serde(default = "preset::variation")]
    pub variation: f64,
}

/// Transfers of exponential `size` that arrive as a Poisson stream and are sent in turn at `peak`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FileTransfer {
    pub peak: CellRate,
    pub size: Size,
    pub arrival: Frequency,
}

/// 1 to 256 states.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Markov {
    pub states: Arc<[MarkovState]>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MarkovState {
    /// May be zero.
    pub rate: CellRate,
    /// The mean; at least 1 us.
    pub stay: Span,
    /// The odds of each state coming next: one finite, non-negative number per state, not all zero.
    /// If not given, every other state is as likely.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub next: Option<Vec<f64>>,
}

/// Recorded frames, cut into AAL5 cells.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trace {
    /// Where `frames` came from. Only a scenario file can have it read; a request gives `frames`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// At least one, in order of time.
    #[serde(default)]
    pub frames: Arc<[Frame]>,
    /// The rate at which a frame's cells leave; by default, that of the terminal's link.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peak: Option<CellRate>,
    /// Starts again this long after it last started; later than the last frame and at least 1 us. By default it plays once.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeat: Option<Span>,
}

/// Written `["40ms", 1500]`: the time from the source's start, and the size in octets.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frame(pub Span, pub u32);
