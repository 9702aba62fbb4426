//! The flags that several commands share.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use atmsim_atm::Network;
use atmsim_executor::{Executor, Scheduler};
use atmsim_scenario::{Document, Scenario};
use atmsim_store::Database;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::assets::Assets;
use crate::failure::Failure;

pub(crate) const DEFAULT_DATABASE: &str = "atmsim.db";

/// Accepts the name of one of `all`, in any case.
pub(crate) fn one_of<T>(all: &'static [T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T>
where
    T: Copy + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().map(|&each| name(each))).try_map(move |word| {
        all.iter().copied().find(|&each| name(each).eq_ignore_ascii_case(&word)).ok_or("unknown name")
    })
}

/// From the environment. One that is not Unicode is kept, to be refused, and not taken for none.
pub(crate) fn secret(variable: &str) -> Option<String> {
    std::env::var_os(variable).map(|secret| secret.to_string_lossy().into_owned())
}

/// Changes to a scenario. Values stay text here, so that the file's own validation judges them.
#[derive(Args)]
#[command(next_help_heading = "Scenario")]
pub(crate) struct ScenarioOptions {
    /// The seed of every random stream
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    seed: Option<String>,
    /// What is simulated: cell, burst (fluid), or call (admission and routing only)
    #[arg(long)]
    level: Option<String>,
    /// Change a key, as in switch.s1.buffer=64 or 'link.*.cac=mean'; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl ScenarioOptions {
    /// Reads the file or built-in scenario that `word` names, and builds its network.
    /// `duration` stands in for the file's. A flag of its own wins over `--set`.
    pub(crate) fn load(
        &self,
        assets: Assets,
        word: &Path,
        duration: Option<&str>,
    ) -> Result<(Scenario, Network), Failure> {
        let document = self.document(assets, word, duration)?;
        let scenario = document.scenario()?;
        let network = Network::new(&scenario).map_err(|flaw| document.explain(&flaw))?;
        Ok((scenario, network))
    }

    /// The same scenario, before it is validated.
    pub(crate) fn document(
        &self,
        assets: Assets,
        word: &Path,
        duration: Option<&str>,
    ) -> Result<Document, Failure> {
        let mut document = open(assets, word)?;
        for change in &self.set {
            apply(&mut document, "--set", change)?;
        }
        for (key, value) in
            [("duration", duration), ("seed", self.seed.as_deref()), ("level", self.level.as_deref())]
        {
            if let Some(value) = value {
                apply(&mut document, &format!("--{key}"), &format!("{key}={value}"))?;
            }
        }
        Ok(document)
    }

    /// With `--set`, or with a flag of its own.
    pub(crate) fn fixes(&self, key: &str) -> bool {
        self.sets(key) || (key == "seed" && self.seed.is_some()) || (key == "level" && self.level.is_some())
    }

    pub(crate) fn sets(&self, key: &str) -> bool {
        self.set.iter().any(|change| change.split_once('=').is_some_and(|(changed, _)| changed.trim() == key))
    }
}

fn apply(document: &mut Document, flag: &str, change: &str) -> Result<(), Failure> {
    let change = change.parse().map_err(|flaw| Failure::BadInput(format!("{flag}: {flaw}")))?;
    Ok(document.set(flag, &change)?)
}

/// A file wins over a built-in scenario of the same name, and a folder does not.
fn open(assets: Assets, word: &Path) -> Result<Document, Failure> {
    let name = word.to_string_lossy();
    let missing = matches!(word.try_exists(), Ok(false));
    match assets.scenario(&name) {
        Some(built_in) if !word.is_file() => Ok(Document::parse(built_in.name, built_in.text)?),
        None if missing => Err(Failure::BadInput(format!(
            "there is no file or built-in scenario \"{name}\"{}",
            assets.suggestions(&name)
        ))),
        _ => Ok(Document::read(word)?),
    }
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Engine (never changes the results)")]
pub(crate) struct EngineOptions {
    /// How to find the events that are safe to handle
    #[arg(long, value_name = "NAME", ignore_case = true, default_value = Scheduler::default().name())]
    #[arg(value_parser = one_of(Scheduler::ALL, Scheduler::name))]
    scheduler: Scheduler,
    /// Threads that share the network; auto uses more than one where that is faster
    #[arg(long, value_name = "N|auto", default_value = "auto", allow_negative_numbers = true)]
    threads: Threads,
}

#[derive(Clone, Copy)]
enum Threads {
    Automatic,
    Exactly(usize),
}

impl FromStr for Threads {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text.eq_ignore_ascii_case("auto") {
            return Ok(Self::Automatic);
        }
        text.parse().map(Self::Exactly).map_err(|_| "give a number of threads, or auto")
    }
}

impl EngineOptions {
    pub(crate) fn executor(&self) -> Result<Executor, Failure> {
        Ok(match self.threads {
            Threads::Automatic => Executor::automatic(self.scheduler)?,
            Threads::Exactly(count) => Executor::new(self.scheduler, count)?,
        })
    }

    /// For one of several workers, which fill the cores by themselves.
    pub(crate) fn for_worker(self) -> Self {
        match self.threads {
            Threads::Automatic => Self { threads: Threads::Exactly(1), ..self },
            Threads::Exactly(_) => self,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Storage")]
pub(crate) struct StorageOptions {
    /// The SQLite file that the run is added to
    #[arg(long, value_name = "FILE", default_value = DEFAULT_DATABASE)]
    db: PathBuf,
    /// Store nothing
    #[arg(long, conflicts_with = "db")]
    no_db: bool,
}

impl StorageOptions {
    pub(crate) fn path(&self) -> Option<&Path> {
        (!self.no_db).then_some(&self.db)
    }

    pub(crate) fn database(&self, assets: Assets) -> Option<Database> {
        self.path().map(|path| Database { path: path.to_owned(), migrations: assets.migrations })
    }
}
