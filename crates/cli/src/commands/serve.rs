//! `atmsim serve`

use std::path::PathBuf;

use atmsim_kernel::Time;
use atmsim_management_api::Agent;
use atmsim_runtime::{Handle, Mode, Run, Speed};
use clap::Args;

use crate::assets::Assets;
use crate::console;
use crate::failure::Failure;
use crate::options::{EngineOptions, ScenarioOptions, StorageOptions};
use crate::show::hints::Hints;
use crate::signals::Stop;

/// Run a network behind the management API, paced to the wall clock, until stopped
///
/// The scenario's duration is ignored. Ctrl-C or SIGTERM stores everything and ends with status 0.
#[derive(Args)]
#[command(after_help = "\
Environment:
  ATMSIM_TOKEN  A bearer token that requests must carry. Without one, only loopback is served.")]
pub(crate) struct Serve {
    /// A file, or a name from `atmsim scenarios`
    #[arg(default_value = "demo")]
    scenario: PathBuf,
    /// Where to listen; port 0 picks a free one
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:8080")]
    listen: String,
    /// Start with the clock stopped, for a manager to advance
    #[arg(long)]
    paused: bool,
    /// Simulated seconds per second
    #[arg(long, value_name = "X", default_value_t = Speed::REAL_TIME, allow_negative_numbers = true)]
    speed: Speed,
    #[command(flatten)]
    changes: ScenarioOptions,
    #[command(flatten)]
    engine: EngineOptions,
    #[command(flatten)]
    storage: StorageOptions,
}

impl Serve {
    pub(crate) fn execute(self, assets: Assets) -> Result<(), Failure> {
        if self.changes.sets("duration") {
            return Err(Failure::BadInput("--set duration: a server runs until it is stopped".to_owned()));
        }
        let (scenario, network) =
            self.changes.load(assets, &self.scenario, Some(&Time::LIMIT.to_string()))?;
        let executor = self.engine.executor()?;
        // A token that is not Unicode must be refused, not taken for none.
        let token = std::env::var_os("ATMSIM_TOKEN").map(|token| token.to_string_lossy().into_owned());
        let needs_token = token.is_some();
        let agent = Agent::bind(&self.listen, token).map_err(|error| Failure::BadInput(error.to_string()))?;
        let address = agent.local_addr();
        let (plan, database) = (network.plan(), self.storage.path());
        let hints =
            Hints { scenario: &scenario, plan: &plan, address, needs_token, paused: self.paused, database }
                .text();
        drop(plan);

        // Last, so that bad input leaves nothing behind.
        let stop = Stop::on_signal()?;
        let run = Run::open(&scenario, network, executor, self.storage.database(assets))?;
        let (handle, join) = run.serve(if self.paused { Mode::Paused } else { Mode::Paced }, self.speed);

        let served = match console::print(|out| writeln!(out, "listening on http://{address}")) {
            Ok(()) | Err(Failure::ClosedPipe) => {
                console::note(&hints);
                answer(agent, &handle, &stop)
                    .map_err(|error| Failure::Other(format!("the server failed: {error}")))
            }
            Err(failure) => Err(failure),
        };
        handle.stop();
        let summary = join.wait()?;
        served?;
        let stored = summary
            .run
            .zip(database)
            .map(|(run, path)| format!("; stored as run {run} in {}", path.display()));
        let results = summary.results;
        tracing::info!(
            "stopped at {} s, digest {}{}",
            results.time_s,
            results.digest,
            stored.unwrap_or_default()
        );
        Ok(())
    }
}

/// Serves until the run has ended, which a signal asks it to.
fn answer(agent: Agent, run: &Handle, stop: &Stop) -> std::io::Result<()> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let mut serving = std::pin::pin!(agent.serve(run.clone()));
        tokio::select! {
            outcome = &mut serving => return outcome,
            () = stop.requested() => run.stop(),
        }
        serving.await
    })
}
