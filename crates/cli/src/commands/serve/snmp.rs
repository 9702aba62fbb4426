//! The SNMP agent's flags, and its thread.

use std::io;
use std::thread::{self, JoinHandle};

use atmsim_runtime::Handle;
use atmsim_snmp::{Agent, Attached, DEFAULT_COMMUNITY};
use clap::Args;

use crate::failure::Failure;
use crate::options::secret;

#[derive(Args)]
#[command(next_help_heading = "SNMP")]
pub(super) struct SnmpOptions {
    /// Also answer SNMPv2c here, read-only; the community COMMUNITY@NAME selects a switch
    #[arg(long, value_name = "HOST:PORT")]
    snmp: Option<String>,
    /// Send linkDown and linkUp traps here; may be repeated
    #[arg(long, value_name = "HOST:PORT", requires = "snmp")]
    trap: Vec<String>,
    /// Other users can see a flag, so prefer ATMSIM_COMMUNITY [default: public, which is for loopback only]
    #[arg(long, value_name = "TEXT", requires = "snmp", allow_hyphen_values = true)]
    community: Option<String>,
}

impl SnmpOptions {
    pub(super) fn bind(&self) -> Result<Option<Agent>, Failure> {
        let community = self.community.clone().or_else(|| secret("ATMSIM_COMMUNITY"));
        let bind =
            |address| Agent::bind(address, community.as_deref().unwrap_or(DEFAULT_COMMUNITY), &self.trap);
        self.snmp.as_deref().map(bind).transpose().map_err(|error| Failure::BadInput(error.to_string()))
    }
}

/// The thread ends with the run, once it has sent the last traps. If the agent fails, it stops the run.
pub(super) fn spawn(agent: Attached, run: &Handle) -> io::Result<JoinHandle<io::Result<()>>> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let (serving, run) = (agent.serve(run.clone()), run.clone());
    thread::Builder::new()
        .name("snmp".into())
        .spawn(move || runtime.block_on(serving).inspect_err(|_| run.stop()))
}
