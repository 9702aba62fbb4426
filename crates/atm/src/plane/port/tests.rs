//! The port against a model that looks at every picosecond.

use atmsim_scenario::Category;
use atmsim_stats::Stream;

use super::*;
use crate::ids::{FlowId, Id, MeterId};
use crate::message::Label;

const END: u64 = 600;
const CELL_TIME: u64 = 5;

/// Cells sent with their starts, cells lost, and the tally.
type Record = (Vec<(Time, Cell)>, Vec<Cell>, PortTally);

fn plain(arrivals: &[Cell], queueing: Queueing) -> Record {
    let (mut sent, mut lost, mut tally): Record = Default::default();
    let (mut waiting, mut free_at) = (Vec::<Cell>::new(), 0);
    let rank = |cell: &Cell| if queueing.priority { cell.category } else { Category::Ubr };
    for now in 0..END {
        let due = arrivals.iter().filter(|cell| cell.born.ps() == now);
        for arrival in [None].into_iter().chain(due.map(Some)) {
            if let Some(&cell) = arrival {
                let present = waiting.len() as u32 + u32::from(free_at > now);
                if cell.clp && queueing.clp_threshold.is_some_and(|threshold| present >= threshold) {
                    lost.push(cell);
                } else {
                    waiting.push(cell);
                    waiting.sort_by_key(rank);
                    lost.extend(waiting.pop_if(|_| present >= queueing.buffer));
                }
            }
            if free_at <= now && !waiting.is_empty() {
                sent.push((Time::from_ps(now), waiting.remove(0)));
                free_at = now + CELL_TIME;
            }
        }
        let present = waiting.len() as u64 + u64::from(free_at > now);
        tally.area += u128::from(present);
        tally.longest = tally.longest.max(present);
        tally.busy += Duration::from_ps(u64::from(free_at > now));
    }
    (tally.sent, tally.lost, tally.elapsed) = (sent.len() as u64, lost.len() as u64, Duration::from_ps(END));
    (sent, lost, tally)
}

fn real(arrivals: &[Cell], queueing: Queueing, mixed: bool, stream: &mut Stream) -> Record {
    let (mut sent, mut lost, mut tally): Record = Default::default();
    let mut port = Port::new(Time::ZERO, queueing);
    port.set_cell_time(Time::ZERO, Duration::from_ps(CELL_TIME));
    let mut now = Time::ZERO;
    while now.ps() < END {
        let slice = now..Time::from_ps(END.min(now.ps() + 1 + stream.below(80) as u64));
        let mut send = |time, cell| sent.push((time, cell));
        port.set_mixed(mixed || stream.below(4) == 0);
        port.begin_slice(&slice, &mut send);
        for &cell in arrivals.iter().filter(|cell| slice.contains(&cell.born)) {
            match port.pass(cell.born) {
                Some(start) => send(start, cell),
                None => lost.extend(port.consider(cell.born, cell, &mut send)),
            }
        }
        port.serve(slice.end, &mut send);
        now = slice.end;
        if stream.below(2) == 0 || now.ps() == END {
            tally.add(&port.tally(now));
            port.restart(now);
        }
    }
    (sent, lost, tally)
}

#[test]
fn eager_and_lazy_service_both_match_the_plain_model() {
    for seed in 0..300 {
        let mut stream = Stream::new(seed, "port");
        let classes = 1 + stream.below(2) * 3;
        let queueing = Queueing {
            buffer: 1 + stream.below(8) as u32,
            clp_threshold: [None, Some(0), Some(2)][stream.below(3)],
            priority: stream.below(3) > 0,
        };
        let mut arrivals: Vec<Cell> = (0..40 + stream.below(160))
            .map(|serial| Cell {
                born: Time::from_ps(stream.below(END as usize) as u64),
                flow: FlowId::new(serial),
                meter: MeterId::new(0),
                label: Label { vpi: 0, vci: 32 },
                category: [Category::RtVbr, Category::Cbr, Category::NrtVbr, Category::Ubr]
                    [stream.below(classes)],
                clp: stream.below(3) == 0,
                errored: false,
            })
            .collect();
        arrivals.sort_by_key(|cell| cell.born);
        assert_eq!(
            real(&arrivals, queueing, classes > 1, &mut stream),
            plain(&arrivals, queueing),
            "seed {seed}"
        );
    }
}
