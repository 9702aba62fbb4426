//! The list of alarms, their stored log, and acknowledgement.

use actix_web::web;
use atmsim_atm::{Alarm, Network};
use atmsim_runtime::{Handle, Timed};
use atmsim_scenario::{Attributes, Command, Dn, Operation};
use serde::Serialize;
use serde_json::Value;

use crate::change;
use crate::filter::Filter;
use crate::page::{self, MAX_LIMIT};
use crate::problem::{Kind, Problem};
use crate::query::{Query, fault};

#[derive(Serialize)]
pub(crate) struct Page {
    alarms: Vec<Value>,
    next: Option<String>,
    time_s: f64,
}

/// The filter thins a page of `limit` alarms, away from the run's thread.
pub(crate) async fn list(run: &Handle, path: &str, query: &Query) -> Result<Page, Problem> {
    let (filter, limit) = (query.filter()?, query.limit(MAX_LIMIT)?.unwrap_or(MAX_LIMIT));
    let (time, next, alarms) = match query.text("cleared").map(str::to_ascii_lowercase).as_deref() {
        None | Some("false") => {
            let after = page::cursor(query)?.unwrap_or(0);
            let read = run.read(move |network| Ok(standing(network, after, limit))).await?;
            let (alarms, last) = read.value;
            (read.time, last.map(|id| page::next(path, query, id)), thin(alarms, filter).await?)
        }
        Some("true") => {
            let read = run.alarm_log(None, None, None, page::cursor(query)?, limit).await?;
            let next = read.value.next.map(|cursor| page::next(path, query, cursor));
            (read.time, next, thin(read.value.rows, filter).await?)
        }
        Some(_) => return Err(fault("cleared", "must be true or false")),
    };
    Ok(Page { alarms, next, time_s: time.seconds() })
}

/// With the id of the last one, if more follow it.
fn standing(network: &Network, after: u64, limit: usize) -> (Vec<Alarm>, Option<u64>) {
    let mut rest = network.alarms().skip_while(|alarm| alarm.id <= after);
    let alarms: Vec<_> = rest.by_ref().take(limit).collect();
    let last = rest.next().and(alarms.last()).map(|alarm| alarm.id);
    (alarms, last)
}

async fn thin(
    alarms: Vec<impl Serialize + Send + 'static>,
    filter: Option<Filter>,
) -> Result<Vec<Value>, Problem> {
    web::block(move || {
        let mut kept = Vec::new();
        for alarm in alarms {
            let alarm = serde_json::json!(alarm);
            if filter
                .as_ref()
                .zip(alarm.as_object())
                .map_or(Ok(true), |(filter, keys)| filter.matches(keys, &mut 0))?
            {
                kept.push(alarm);
            }
        }
        Ok(kept)
    })
    .await?
}

pub(crate) async fn acknowledge(run: &Handle, id: &str) -> Result<Timed<Alarm>, Problem> {
    let missing = Kind::NoSuchObject.because(format!("there is no alarm {id:?}, or it has been cleared"));
    let id: Option<u64> = id.parse().ok();
    change::execute(run, move |network| {
        let mut alarm = network.alarms().find(|alarm| Some(alarm.id) == id).ok_or(missing)?;
        alarm.acknowledged.get_or_insert(network.now());
        let arguments = Attributes::from_iter([("alarm".to_owned(), alarm.id.into())]);
        let operation = Operation::Action { name: "acknowledge".to_owned(), arguments };
        Ok((vec![Command { target: Dn::ROOT, operation }], alarm))
    })
    .await
}
