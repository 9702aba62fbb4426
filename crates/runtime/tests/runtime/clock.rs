//! Lock step, pacing and stopping.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use atmsim_kernel::{Duration, Time};
use atmsim_runtime::{Mode, RequestError, Speed};
use serde_json::json;

use crate::support::*;

const FOR_AGES: Duration = Duration::from_millis(1000 * 3_600_000);

fn speed(speed: f64) -> Speed {
    speed.try_into().unwrap()
}

#[tokio::test]
async fn an_advance_lands_on_its_target_with_its_periods_stored() {
    let (_folder, database) = fresh();
    let (handle, _join) = paused(Some(&database));
    assert_eq!(handle.advance(Duration::ZERO).await.unwrap().time_s, 0.0);
    assert_eq!(handle.advance(seconds(2.0)).await.unwrap().time_s, 2.0);
    assert_eq!(select(&database, "SELECT status, time_s FROM runs"), ["running|2"]);
    handle.advance(Duration::TICK).await.unwrap();
    let read = handle.object("connection=c".parse().unwrap()).await.unwrap();
    assert_eq!((read.time.ps(), &read.value.counters["sent"]), (2_000_000_000_001, &json!(2000)));
}

#[tokio::test]
async fn concurrent_advances_add_up() {
    let (handle, _join) = paused(None);
    let (a, b, c) = tokio::join!(biased; handle.advance(seconds(1.0)), handle.advance(seconds(0.5)), handle.advance(seconds(2.0)));
    assert_eq!([a, b, c].map(|clock| clock.unwrap().time_s), [1.0, 1.5, 3.5]);
}

#[tokio::test]
async fn an_advance_needs_a_paused_clock_and_room_in_time() {
    let (handle, _join) = paused(None);
    for by in [Duration::FOREVER, Time::LIMIT - Time::ZERO + Duration::TICK] {
        assert!(matches!(handle.advance(by).await, Err(RequestError::PastLimit)));
    }
    assert_eq!(handle.clock().await.unwrap().time_s, 0.0);
    handle.set_clock(Some(Mode::Paced), None).await.unwrap();
    assert!(matches!(handle.advance(seconds(1.0)).await, Err(RequestError::NotPaused)));
}

#[tokio::test]
async fn setting_the_mode_ends_a_pending_advance() {
    let (handle, _join) = paused(None);
    let (advance, clock) = tokio::join!(handle.advance(FOR_AGES), async {
        clock_past(&handle, 0.0).await;
        handle.set_clock(Some(Mode::Paused), None).await.unwrap()
    });
    assert!(matches!(advance, Err(RequestError::Interrupted { time_s }) if time_s == clock.time_s));
    assert_eq!(handle.clock().await.unwrap(), clock);
}

#[tokio::test]
async fn a_stop_ends_a_pending_advance_and_stores_everything() {
    let (_folder, database) = fresh();
    let (handle, join) = paused(Some(&database));
    let (advance, ()) = tokio::join!(handle.advance(FOR_AGES), async {
        clock_past(&handle, 1.0).await;
        handle.stop();
    });
    assert!(matches!(advance, Err(RequestError::Stopped)));
    assert!(matches!(handle.clock().await, Err(RequestError::Stopped)));
    handle.ended().await;
    let results = join.wait().unwrap().results;
    let stored = select(&database, "SELECT status, max(end_s), sum(sent) FROM runs, connection_history");
    assert_eq!(stored, [format!("finished|{}|{}", results.time_s, results.totals.sent)]);
}

#[test]
fn a_run_that_nobody_can_stop_ends() {
    let (_folder, database) = fresh();
    let (handle, join) = paused(Some(&database));
    drop(handle);
    let digest = join.wait().unwrap().results.digest;
    assert_eq!(
        select(&database, "SELECT status, time_s, digest FROM runs"),
        [format!("finished|0|{digest}")]
    );
}

#[tokio::test]
async fn a_paced_clock_moves_but_never_leads_the_wall_clock_even_after_a_pause() {
    for factor in [1e-9, 1e-6, 1.0, 100.0] {
        let (handle, _join) = paused(None);
        tokio::time::sleep(std::time::Duration::from_millis(50)).await;
        let start = Instant::now();
        handle.set_clock(Some(Mode::Paced), Some(speed(factor))).await.unwrap();
        let clock = clock_past(&handle, 0.02 * factor).await;
        assert!(clock.time_s <= start.elapsed().as_secs_f64() * factor + 1e-12, "{clock:?}");
    }
}

#[tokio::test]
async fn a_run_that_cannot_keep_up_says_so_and_still_answers() {
    let (handle, _join) = open(&line(json!({})), None).serve(Mode::Paced, speed(1e9));
    let clock = clock_past(&handle, 1.0).await;
    assert!(clock.lag_s > 0.0 && clock.lag_s <= 1.0, "{clock:?}");
}

#[tokio::test]
async fn the_clock_pauses_at_the_end_of_time() {
    let idle = line(json!({"connection": [], "granularity": "2400h"}));
    for mode in [Mode::Paced, Mode::Free] {
        let (handle, _join) = open(&idle, None).serve(mode, speed(1e9));
        let clock = clock_past(&handle, Time::LIMIT.seconds() - 1e-6).await;
        assert_eq!((clock.time_s, clock.mode), (200.0 * 86_400.0, Mode::Paused));
        assert_eq!(handle.set_clock(Some(mode), None).await.unwrap().mode, Mode::Paused);
    }
}

#[tokio::test]
async fn pacing_pauses_and_reads_do_not_change_the_results() {
    let source = json!({"kind": "poisson", "rate": "2000cps"});
    let scenario =
        line(json!({"connection": [{"name": "c", "count": 3, "from": "a", "to": "b", "source": source}]}));
    let (handle, join) = open(&scenario, None).serve(Mode::Paced, speed(10.0));
    let clock = clock_past(&handle, 0.3).await;
    handle.set_clock(Some(Mode::Free), None).await.unwrap();
    clock_past(&handle, clock.time_s + 1.0).await;
    handle.set_clock(Some(Mode::Paused), None).await.unwrap();
    handle.summary().await.unwrap();
    handle.advance(seconds(0.1)).await.unwrap();
    let end = handle.object("connection=c-1".parse().unwrap()).await.unwrap().time;
    drop(handle);

    let batch = std::thread::spawn(move || open(&scenario, None).to_end(end, &AtomicBool::new(false), drop));
    assert_eq!(join.wait().unwrap().results, batch.join().unwrap().unwrap().results);
}
