//! Sources that send a number of cells at a time, at their peak rate: video, files and traces.

use std::sync::Arc;

use atmsim_kernel::{Duration, Time};
use atmsim_scenario::{CellRate, FileTransfer, Frame, Trace, Video};
use atmsim_stats::Stream;
use serde::{Deserialize, Serialize};

const PAYLOAD_OCTETS: u64 = 48;
const AAL5_TRAILER_OCTETS: u64 = 8;

/// A burst that comes while another is being sent waits its turn. A cell is born when it is sent.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Bursts {
    gap: Duration,
    /// The earliest time for the next cell.
    next_cell: Time,
    left: u64,
    /// The start of the next burst.
    next_burst: Time,
    sizes: Sizes,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Sizes {
    Video(VideoFrames),
    Files { mean_gap: Duration, mean_octets: f64, draws: Stream },
    Trace { frames: Arc<[Frame]>, next: usize, origin: Time, repeat: Duration },
}

/// An AR(1) process with normal steps. Sizes are in cells.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct VideoFrames {
    interval: Duration,
    correlation: f64,
    /// The process itself, with mean 0 and variance 1.
    level: f64,
    centre: f64,
    deviation: f64,
    most: f64,
    /// The part of a cell that earlier frames left over.
    remainder: f64,
    draws: Stream,
}

impl Bursts {
    pub(super) fn video(video: &Video, key: u64, start: Time) -> Self {
        let mut draws = Stream::new(key, "frames");
        let interval = video.frame.0;
        let [mean, most] = [video.mean, video.peak].map(|rate| rate.cps() * interval.seconds());
        let deviation = mean * video.variation;
        let first = start + interval.scaled(draws.uniform());
        let frames = VideoFrames {
            interval,
            correlation: video.correlation,
            level: draws.normal(),
            centre: centre_for(mean, deviation, most),
            deviation,
            most,
            remainder: draws.uniform(),
            draws,
        };
        Self::new(video.peak.spacing(), first, Sizes::Video(frames))
    }

    pub(super) fn files(file: &FileTransfer, key: u64, start: Time) -> Self {
        let mut draws = Stream::new(key, "files");
        let mean_gap = Duration::from_seconds(1.0 / file.arrival.per_second());
        let first = if mean_gap == Duration::FOREVER {
            Time::NEVER
        } else {
            start + mean_gap.scaled(draws.exponential())
        };
        Self::new(
            file.peak.spacing(),
            first,
            Sizes::Files { mean_gap, mean_octets: file.size.octets() as f64, draws },
        )
    }

    pub(super) fn trace(trace: &Trace, start: Time, line: Duration) -> Self {
        let repeat = trace.repeat.map_or(Duration::FOREVER, |repeat| repeat.0);
        let first = trace.frames.first().map_or(Time::NEVER, |Frame(at, _)| start + at.0);
        let sizes = Sizes::Trace { frames: trace.frames.clone(), next: 0, origin: start, repeat };
        Self::new(trace.peak.map_or(line, CellRate::spacing), first, sizes)
    }

    fn new(gap: Duration, first: Time, sizes: Sizes) -> Self {
        Self { gap, next_cell: Time::ZERO, left: 0, next_burst: first, sizes }
    }

    pub(super) fn due(&self) -> Time {
        if self.left > 0 { self.next_cell } else { self.next_cell.max(self.next_burst) }
    }

    #[inline]
    pub(super) fn run(&mut self, until: Time, mut emit: impl FnMut(Time)) -> Time {
        while self.due() < until {
            if self.left == 0 {
                self.next_cell = self.due();
                self.left = self.sizes.draw(&mut self.next_burst);
            } else {
                emit(self.next_cell);
                self.next_cell += self.gap;
                self.left -= 1;
            }
        }
        self.due()
    }

    /// In place of [`Bursts::run`]: the rate at `now`, and when it next changes. Each cell lasts one gap.
    pub(super) fn stretch_at(&mut self, now: Time) -> (CellRate, Time) {
        while self.due() <= now {
            self.next_cell = self.due() + self.gap * self.sizes.draw(&mut self.next_burst);
        }
        if self.next_cell <= now {
            return (CellRate::ZERO, self.next_burst);
        }
        let cell = u128::from(CellRate::UNITS_PER_CPS) * u128::from(Duration::from_millis(1000).ps());
        (CellRate::from_units(cell.div_ceil(self.gap.ps().into()) as u64), self.next_cell)
    }
}

impl Sizes {
    /// The cells in the burst at `time`, which it moves on to the burst after.
    fn draw(&mut self, time: &mut Time) -> u64 {
        match self {
            Self::Video(video) => {
                *time += video.interval;
                let step = (1.0 - video.correlation * video.correlation).sqrt() * video.draws.normal();
                video.level = video.correlation * video.level + step;
                let size =
                    video.remainder + (video.centre + video.deviation * video.level).clamp(0.0, video.most);
                video.remainder = size.fract();
                size as u64
            }
            Self::Files { mean_gap, mean_octets, draws } => {
                *time += mean_gap.scaled(draws.exponential());
                ((*mean_octets * draws.exponential()) as u64 / PAYLOAD_OCTETS) + 1
            }
            Self::Trace { frames, next, origin, repeat } => {
                let cells = aal5_cells(frames[*next]);
                *next = (*next + 1) % frames.len();
                if *next == 0 {
                    *origin += *repeat;
                }
                *time = *origin + frames[*next].0.0;
                cells
            }
        }
    }
}

fn aal5_cells(Frame(_, octets): Frame) -> u64 {
    (u64::from(octets) + AAL5_TRAILER_OCTETS).div_ceil(PAYLOAD_OCTETS)
}

/// Where to centre a normal law so that, once held between 0 and `most`, its mean is `mean`.
fn centre_for(mean: f64, deviation: f64, most: f64) -> f64 {
    if deviation == 0.0 {
        return mean;
    }
    // E[max(0, X − floor)] for X normal about `centre`.
    let excess = |centre: f64, floor: f64| {
        let z = (centre - floor) / deviation;
        let density = libm::exp(-z * z / 2.0) / std::f64::consts::TAU.sqrt();
        deviation * (density + z * libm::erfc(-z / std::f64::consts::SQRT_2) / 2.0)
    };
    let (mut low, mut high) = (-8.0 * deviation, most + 8.0 * deviation);
    for _ in 0..48 {
        let centre = low.midpoint(high);
        *(if excess(centre, 0.0) - excess(centre, most) < mean { &mut low } else { &mut high }) = centre;
    }
    high
}

/// A transfer fills whole cells, so their number is geometric.
pub(super) fn file_rate(file: &FileTransfer) -> f64 {
    let cells = -1.0 / libm::expm1(-(PAYLOAD_OCTETS as f64) / file.size.octets() as f64);
    (cells * file.arrival.per_second()).min(file.peak.cps())
}

pub(super) fn trace_rate(trace: &Trace) -> f64 {
    let cells: u64 = trace.frames.iter().copied().map(aal5_cells).sum();
    let length = trace.repeat.or(trace.frames.last().map(|frame| frame.0)).unwrap_or_default().0.seconds();
    let rate = if length > 0.0 { cells as f64 / length } else { 0.0 };
    trace.peak.map_or(rate, |peak| rate.min(peak.cps()))
}
