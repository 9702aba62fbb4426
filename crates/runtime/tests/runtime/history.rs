//! A live run's history.

use atmsim_atm::Refusal;
use atmsim_runtime::{Handle, RequestError, Retention};
use atmsim_scenario::{Command, Operation};
use serde_json::json;

use crate::support::*;

async fn sent(handle: &Handle, dn: &str) -> Result<Vec<u64>, RequestError> {
    let page = handle.history(dn.parse().unwrap(), None, None, None, 100).await?.value;
    Ok(page.rows.iter().map(|row| row["sent"].as_u64().unwrap()).collect())
}

#[tokio::test]
async fn periods_can_be_read_as_soon_as_an_advance_is_answered_and_after_a_deletion() {
    let (folder, database) = fresh();
    let served = paused(Some(&database));
    let handle = &served.0;
    assert_eq!(sent(handle, "connection=c").await.unwrap(), [0; 0]);
    handle.advance(seconds(2.5)).await.unwrap();
    assert_eq!(sent(handle, "terminal=a/port=a-s").await.unwrap(), [1000, 1000]);
    assert_eq!(sent(handle, "link=a-s").await.unwrap(), [1000, 0, 1000, 0]);
    handle
        .execute(Command { target: "connection=c".parse().unwrap(), operation: Operation::Delete })
        .await
        .unwrap();
    handle.advance(seconds(2.5)).await.unwrap();
    assert_eq!(sent(handle, "connection=c").await.unwrap()[..3], [1000, 1000, 500]);
    stop(served);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[tokio::test]
async fn a_request_that_has_no_history_is_told_why() {
    let (_folder, database) = fresh();
    let (handle, _join) = paused(Some(&database));
    for dn in ["connection=x", "link=x", "switch=x", "switch=s/ring=1", "terminal=s/station=x"] {
        assert!(
            matches!(sent(&handle, dn).await, Err(RequestError::Refused(Refusal::NoSuchObject(_)))),
            "{dn}"
        );
    }
    assert!(matches!(sent(&handle, "switch=s").await, Err(RequestError::NoHistory("switch"))));
    let backwards = handle.alarm_log(None, Some(at(2.0)), Some(at(1.0)), None, 1).await;
    assert!(matches!(backwards, Err(RequestError::History(error)) if error.is_bad_input()));

    let (handle, _join) = paused(None);
    assert!(sent(&handle, "connection=c").await.unwrap_err().to_string().contains("--no-db"));
    assert!(matches!(handle.alarm_log(None, None, None, None, 1).await, Err(RequestError::NoDatabase)));
}

#[tokio::test]
async fn a_served_run_is_trimmed_and_still_replays_but_a_batch_run_keeps_all() {
    let (_folder, database) = fresh();
    let mut retention = Retention::EVERYTHING;
    retention.age = Some(seconds(2.0));
    let run = || open(&line(json!({})), Some(&database)).with_retention(retention);
    let batch = run();
    blocking(|| batch.to_end(at(6.0), &false.into(), drop).unwrap());
    let served = serve(run());
    served.0.advance(seconds(6.0)).await.unwrap();
    let summary = stop(served);
    let kept = "SELECT history_from_s, count(*) FROM runs JOIN connection_history ON run_id = id GROUP BY id";
    assert_eq!(select(&database, kept), ["0|6", "4|2"]);
    assert_eq!(replay(&database).unwrap().results, summary.results);
}

#[tokio::test]
async fn an_alarm_has_one_row_that_follows_it() {
    let (_folder, database) = fresh();
    let (handle, _join) = paused(Some(&database));
    let arguments = serde_json::from_value(json!({"alarm": 1})).unwrap();
    let operation = Operation::Action { name: "acknowledge".to_owned(), arguments };
    let acknowledge = Command { target: "network".parse().unwrap(), operation };
    for command in
        [action("link=s-b", "fail"), acknowledge, action("link=s-b", "repair"), action("link=s-b", "fail")]
    {
        handle.advance(seconds(1.0)).await.unwrap();
        handle.execute(command).await.unwrap();
    }
    let sql =
        "SELECT id, dn, probable_cause, correlated_to, raised_s, acknowledged_s, cleared_s FROM alarm_log";
    let rows = [
        "1|link=s-b|lossOfSignal|Null|1|2|3",
        "2|connection=c|aIS|1|1|Null|3",
        "3|link=s-b|lossOfSignal|Null|4|Null|Null",
        "4|connection=c|aIS|3|4|Null|Null",
    ];
    assert_eq!(select(&database, sql), rows);

    let ids = async |dn: Option<&str>, from, cursor| {
        let page =
            handle.alarm_log(dn.map(|dn| dn.parse().unwrap()), from, None, cursor, 3).await.unwrap().value;
        (page.rows.iter().map(|row| row["id"].as_u64().unwrap()).collect::<Vec<_>>(), page.next)
    };
    let (first, next) = ids(None, None, None).await;
    assert_eq!((first, ids(None, None, next).await), (vec![1, 2, 3], (vec![4], None)));
    assert_eq!(ids(Some("connection=c"), None, None).await.0, [2, 4]);
    assert_eq!(ids(None, Some(at(3.5)), None).await.0, [3, 4]);
}

#[tokio::test]
async fn retention_takes_cleared_alarms_by_age_or_number_and_leaves_those_that_stand() {
    for (age, rows, kept) in [(Some(seconds(1.5)), None, "1,5"), (None, Some(3), "1,3,4,5")] {
        let (_folder, database) = fresh();
        let mut retention = Retention::EVERYTHING;
        (retention.age, retention.rows) = (age, rows);
        let scenario = line(json!({"connection": [], "granularity": "1h"}));
        let served = serve(open(&scenario, Some(&database)).with_retention(retention));
        served.0.execute(action("link=a-s", "fail")).await.unwrap();
        for _ in 0..4 {
            served.0.execute(action("link=s-b", "fail")).await.unwrap();
            served.0.execute(action("link=s-b", "repair")).await.unwrap();
            served.0.advance(seconds(1.0)).await.unwrap();
        }
        stop(served);
        assert_eq!(select(&database, "SELECT group_concat(id) FROM alarm_log"), [kept]);
    }
}

#[tokio::test]
async fn a_ring_and_its_stations_have_periods_and_histograms() {
    let (_folder, database) = fresh();
    let switch = json!([{"name": "s", "fabric": "orwell", "ring": {"rate": "150Mbps"}}]);
    let (handle, _join) = serve(open(&line(json!({"switch": switch})), Some(&database)));
    handle.advance(seconds(2.0)).await.unwrap();
    for (dn, column) in [("ring=1", "carried"), ("station=a-s", "carried"), ("station=s-b", "delivered")] {
        let page =
            handle.history(format!("switch=s/{dn}").parse().unwrap(), None, None, None, 9).await.unwrap();
        assert_eq!(page.value.rows.iter().map(|row| &row[column]).collect::<Vec<_>>(), [1000, 1000], "{dn}");
    }
    let sums = "SELECT figure, round(sum(share), 4) FROM ring_histograms WHERE link IS NULL AND end_s = 1 GROUP BY 1";
    assert_eq!(select(&database, sums), ["access_delay_s|1", "queue|1", "reset_interval_s|1"]);
    let bounds = "SELECT access_delay_mean_s BETWEEN sum(low * share) * 0.9999 AND sum(high * share) * 1.0001
                  FROM station_history JOIN ring_histograms USING (run_id, switch, link, end_s)
                  WHERE link = 'a-s' AND figure = 'access_delay_s' GROUP BY end_s";
    assert_eq!(select(&database, bounds), ["1", "1"]);
}
