//! The window scheduler's partitions on several threads, and how they wait for each other.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Condvar, LazyLock, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};
use std::{hint, thread};

use atmsim_kernel::window::{self, Exchange, Partition};
use atmsim_kernel::{Actor, NoLookahead, Simulation, Time};

use crate::arbiters::Arbiters;

/// A neighbour is usually a few microseconds away, and waking a thread that sleeps takes fifty.
const SPIN: Duration = Duration::from_micros(20);
/// For the rest of this time a waiting thread offers its core to others, and after it sleeps.
const STAY_AWAKE: Duration = Duration::from_micros(500);

static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));

/// The calling thread takes the first partition, and each arbiter one of the rest.
pub(crate) fn run_slice<A: Actor>(
    arbiters: &Arbiters,
    threads: usize,
    simulation: &mut Simulation<A>,
    end: Time,
) -> Result<(), NoLookahead> {
    let (mut partitions, exchange) = window::split(simulation, end, threads)?;
    let count = partitions.len();
    let meeting = Arc::new(Meeting::new(exchange, count));
    let (finished, results) = mpsc::channel();
    for (mut partition, arbiter) in partitions.drain(1..).zip(arbiters.handles()) {
        let (attendance, finished) = (Attendance::at(&meeting), finished.clone());
        arbiter.spawn_fn(move || {
            attendance.run(&mut partition);
            // The receiver is gone only if its thread has panicked.
            let _ = finished.send(partition);
        });
    }
    drop(finished);
    Attendance::at(&meeting).run(&mut partitions[0]);
    partitions.extend(results.iter().take(count - 1));

    let meeting = Arc::into_inner(meeting).filter(|_| partitions.len() == count);
    let meeting = meeting.expect("a partition's thread has panicked");
    let table = meeting.table.into_inner().unwrap_or_else(PoisonError::into_inner);
    window::join(simulation, partitions, table.exchange);
    Ok(())
}

struct Meeting<M> {
    table: Mutex<Table<M>>,
    /// Counts the trades that brought news. Written only while `table` is held.
    news: AtomicU64,
    wake: Condvar,
    abandoned: AtomicBool,
    /// Spinning would hold up the very thread that is awaited if there are too few cores.
    spin: Duration,
}

struct Table<M> {
    exchange: Exchange<M>,
    sleepers: usize,
}

impl<M> Meeting<M> {
    fn new(exchange: Exchange<M>, threads: usize) -> Self {
        Self {
            table: Mutex::new(Table { exchange, sleepers: 0 }),
            news: AtomicU64::new(0),
            wake: Condvar::new(),
            abandoned: AtomicBool::new(false),
            spin: if threads <= *CORES { SPIN } else { Duration::ZERO },
        }
    }

    fn lock(&self) -> MutexGuard<'_, Table<M>> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn announce(&self, table: &Table<M>) {
        self.news.fetch_add(1, Ordering::Release);
        if table.sleepers > 0 {
            self.wake.notify_all();
        }
    }

    fn has_news(&self, seen: u64) -> bool {
        self.news.load(Ordering::Acquire) != seen
    }

    fn wait(&self, seen: u64) {
        let started = Instant::now();
        while !self.has_news(seen) {
            let waited = started.elapsed();
            if waited < self.spin {
                hint::spin_loop();
            } else if waited < STAY_AWAKE {
                thread::yield_now();
            } else {
                let mut table = self.lock();
                table.sleepers += 1;
                let woken = self.wake.wait_while(table, |_| !self.has_news(seen));
                woken.unwrap_or_else(PoisonError::into_inner).sleepers -= 1;
            }
        }
    }
}

/// One partition's place at the meeting. If it is given up early, the others are told, so none hangs.
struct Attendance<M> {
    meeting: Arc<Meeting<M>>,
    finished: bool,
}

impl<M> Attendance<M> {
    fn at(meeting: &Arc<Meeting<M>>) -> Self {
        Self { meeting: meeting.clone(), finished: false }
    }

    fn run<A: Actor<Message = M>>(mut self, partition: &mut Partition<A>) {
        let meeting = &*self.meeting;
        loop {
            partition.work();
            let mut table = meeting.lock();
            if partition.trade(&mut table.exchange) {
                meeting.announce(&table);
            }
            let seen = meeting.news.load(Ordering::Relaxed);
            drop(table);
            let got_mail = partition.absorb();
            if partition.is_done() || meeting.abandoned.load(Ordering::Acquire) {
                break;
            }
            // Mail may have lowered the floor that was just given out, so that is put right before waiting.
            if partition.is_blocked() && !got_mail && !partition.work_ahead() {
                meeting.wait(seen);
            }
        }
        self.finished = true;
    }
}

impl<M> Drop for Attendance<M> {
    fn drop(&mut self) {
        if !self.finished {
            self.meeting.abandoned.store(true, Ordering::Release);
            self.meeting.announce(&self.meeting.lock());
        }
    }
}
