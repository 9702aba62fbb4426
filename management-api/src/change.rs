//! Scoped M-SET and M-DELETE: the objects are selected and changed at one cut, all of them or none.

use atmsim_atm::Network;
use atmsim_runtime::{Handle, Timed};
use atmsim_scenario::{Class, Command, Dn, Operation, did_you_mean};
use serde::Serialize;
use tokio::sync::oneshot;

use crate::openapi::ATTRIBUTES;
use crate::problem::{Kind, Problem};
use crate::query::{Query, fault};
use crate::scope::{Selection, weight};

pub(crate) const MAX_CHANGED: usize = 100_000;
/// Values that may be read to select the objects, and values that their commands may hold together.
const MOST_WORK: usize = 10_000_000;
/// What can be deleted, users first. The rest goes with its parent.
const DELETION_ORDER: [Class; 6] =
    [Class::Connection, Class::Calls, Class::Path, Class::Link, Class::Terminal, Class::Switch];

#[derive(Serialize)]
pub(crate) struct Changed {
    objects: Vec<Named>,
    count: usize,
    time_s: f64,
}

#[derive(Serialize)]
struct Named {
    dn: Dn,
    class: Class,
}

pub(crate) async fn apply(
    run: &Handle,
    base: Dn,
    query: &Query,
    operation: Operation,
) -> Result<Changed, Problem> {
    if query.text("scope").is_none() {
        return Err(fault(
            "scope",
            "is needed to change a selection; add scope=base, first-level or subtree",
        ));
    }
    let (selection, limit) = (Selection::new(base, query)?, query.limit(MAX_CHANGED)?.unwrap_or(MAX_CHANGED));
    let Timed { time, value: objects } = execute(run, move |network| {
        let dns = targets(network, &selection, &operation, limit)?;
        let objects: Vec<_> = dns.iter().map(|dn| Named { dn: dn.clone(), class: dn.class() }).collect();
        Ok((
            dns.into_iter().map(|target| Command { target, operation: operation.clone() }).collect(),
            objects,
        ))
    })
    .await?;
    Ok(Changed { count: objects.len(), objects, time_s: time.seconds() })
}

/// Applies the commands that `choose` gives at a cut, all or none, and answers with what it gives beside them.
pub(crate) async fn execute<T: Send + 'static>(
    run: &Handle,
    choose: impl FnOnce(&Network) -> Result<(Vec<Command>, T), Problem> + Send + 'static,
) -> Result<Timed<T>, Problem> {
    let (tell, told) = oneshot::channel();
    let done = run.execute_all(move |network| {
        let (commands, outcome) = match choose(network) {
            Ok((commands, value)) => (commands, Ok(value)),
            Err(problem) => (Vec::new(), Err(problem)),
        };
        // A client that has gone needs no answer.
        let _ = tell.send(outcome);
        Ok(commands)
    });
    let time = done.await?.time;
    Ok(Timed { time, value: told.await.map_err(|error| Kind::Failed.because(error.to_string()))?? })
}

fn targets(
    network: &Network,
    selection: &Selection,
    operation: &Operation,
    limit: usize,
) -> Result<Vec<Dn>, Problem> {
    let too_much = |what: String| Kind::TooComplex.because(format!("{what}; nothing was changed"));
    let found = selection.search(network, None, usize::MAX, MOST_WORK)?;
    if found.stopped_at.is_some() {
        return Err(too_much("the scope is too large to search at once; narrow it with `class`".into()));
    }
    let mut dns = found.dns;
    if let Operation::Set(patch) = operation {
        // With no object to judge the patch, a misspelt key would pass unnoticed.
        if let Some(key) = patch.keys().find(|&key| dns.is_empty() && !ATTRIBUTES.contains(key)) {
            let hint = did_you_mean(key, ATTRIBUTES.iter().map(String::as_str));
            return Err(Kind::NoSuchAttribute.because(format!("no object has the attribute {key:?}{hint}")));
        }
        if weight(patch).saturating_mul(dns.len()) > MOST_WORK {
            return Err(too_much(format!(
                "the patch is too large to apply to {} objects at once",
                dns.len()
            )));
        }
    } else {
        let rank = |dn: &Dn| DELETION_ORDER.iter().position(|&class| class == dn.class());
        dns.retain(|dn| rank(dn).is_some());
        dns.sort_by_key(rank);
    }
    if dns.len() > limit {
        return Err(too_much(format!("{} objects are selected, and the limit is {limit}", dns.len())));
    }
    Ok(dns)
}
