//! SIGINT and SIGTERM. The first asks for a clean end, and a second ends the process at once.
//! SIGXFSZ becomes a failed write.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use tokio::sync::Notify;

use crate::failure::{FAILED, Failure};

/// `timeout` and some supervisors signal both a process and its group. That is one request, not two.
const ECHO: Duration = Duration::from_millis(250);

/// A request to stop, for blocking code to poll and async code to await.
#[derive(Default)]
pub(crate) struct Stop {
    pub(crate) flag: AtomicBool,
    notify: Notify,
}

impl Stop {
    /// Takes over the signals for the rest of the process's life.
    pub(crate) fn on_signal() -> Result<Arc<Self>, Failure> {
        let stop = Arc::new(Self::default());
        watch(Arc::clone(&stop))
            .map_err(|error| Failure::Other(format!("cannot handle signals: {error}")))?;
        Ok(stop)
    }

    /// For one waiter.
    pub(crate) async fn requested(&self) {
        self.notify.notified().await;
    }
}

/// By default SIGXFSZ ends a process without a word. Once it is handled, a write past `ulimit -f` fails instead.
pub(crate) fn survive_file_size_limit() {
    #[cfg(unix)]
    if let Err(error) = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default()) {
        tracing::warn!("cannot handle SIGXFSZ: {error}");
    }
}

/// On a thread of its own, so that a second signal is heard whatever the others are stuck in.
fn watch(stop: Arc<Stop>) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let mut next = runtime.block_on(async { listen() })?;
    std::thread::Builder::new().name("signals".into()).spawn(move || {
        runtime.block_on(next());
        let first = Instant::now();
        stop.flag.store(true, Ordering::Relaxed);
        stop.notify.notify_one();
        while first.elapsed() < ECHO {
            runtime.block_on(next());
        }
        std::process::exit(FAILED.into());
    })?;
    Ok(())
}

#[cfg(unix)]
fn listen() -> io::Result<impl AsyncFnMut() + Send> {
    use tokio::signal::unix::{SignalKind, signal};

    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move || {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(windows)]
fn listen() -> io::Result<impl AsyncFnMut() + Send> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move || {
        interrupt.recv().await;
    })
}
