//! The subcommands, a file each.

mod check;
mod ctl;
mod estimate;
mod query;
mod replay;
mod run;
mod scenarios;
mod serve;
mod sweep;

use clap::Subcommand;

use crate::assets::Assets;
use crate::failure::Failure;

#[derive(Subcommand)]
pub(crate) enum Command {
    Serve(serve::Serve),
    Run(run::Run),
    Estimate(estimate::Estimate),
    Sweep(sweep::Sweep),
    Check(check::Check),
    Scenarios(scenarios::Scenarios),
    Query(query::Query),
    Ctl(ctl::Ctl),
    Replay(replay::Replay),
}

impl Command {
    pub(crate) fn execute(self, assets: Assets) -> Result<(), Failure> {
        match self {
            Self::Serve(command) => command.execute(assets),
            Self::Run(command) => command.execute(assets),
            Self::Estimate(command) => command.execute(assets),
            Self::Sweep(command) => command.execute(assets),
            Self::Check(command) => command.execute(assets),
            Self::Scenarios(command) => command.execute(assets),
            Self::Query(command) => command.execute(assets),
            Self::Replay(command) => command.execute(assets),
            Self::Ctl(command) => command.execute(),
        }
    }
}
