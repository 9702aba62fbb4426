//! `atmsim serve --resume` and `--retain`

use serde_json::json;

use crate::harness::{Folder, LINE, OUTAGE, column, wait_until};

#[test]
fn a_run_that_is_stopped_killed_and_resumed_ends_as_one_that_never_was() {
    let folder = Folder::new();
    folder.write("outage.toml", format!("{LINE}{OUTAGE}"));
    let server = folder.serve("outage.toml --paused");
    server.advance("1100ms");
    server.stop();

    let server = folder.serve("--resume --paused");
    assert_eq!(server.time(), 1.1);
    assert_eq!(server.get("/v1/alarms")["alarms"][0]["raised_s"], 1.0);
    server.advance("900ms");
    drop(server);

    let server = folder.serve("--resume --paused --scheduler event-list");
    assert_eq!(server.time(), 2.0);
    server.advance("500ms");
    server.stop();
    assert_eq!(
        folder.sql("SELECT digest, status, sum(sent) sent, sum(lost) lost FROM runs, connection_history"),
        json!([{ "digest": folder.summary("outage.toml")["digest"], "status": "finished", "sent": 2500, "lost": 250 }])
    );
}

#[test]
fn an_earlier_run_is_resumed_by_its_id() {
    let folder = Folder::new();
    folder.text("run line.toml --duration 1s");
    folder.text("run line.toml --duration 2s");
    let server = folder.serve("--resume --run 1 --paused");
    server.advance("3s");
    server.stop();
    assert_eq!(column(&folder.json("query runs --format json"), "time_s"), json!([4.0, 2.0]));
}

#[test]
fn a_resume_needs_a_stored_run_that_nothing_else_is_serving_and_takes_no_scenario() {
    let folder = Folder::new();
    let refuses = |flags, causes| folder.refuses(&format!("serve --listen 127.0.0.1:0 {flags}"), causes);
    refuses("--resume", &["atmsim.db"]);
    assert_eq!(folder.files(), ["line.toml"]);
    let server = folder.serve("line.toml --paused");
    refuses("--resume", &["run 1"]);
    server.stop();
    refuses("--resume --run 2", &["2"]);
    refuses("--run 1", &["--resume"]);
    refuses("line.toml --run 1", &["--run"]);
    for flags in ["line.toml", "--seed 2", "--level call", "--set seed=2", "--no-db"] {
        folder.refuses(&format!("serve --listen 127.0.0.1:0 --resume {flags}"), &["--resume"]);
    }
}

#[test]
fn history_is_kept_by_age_by_size_or_whole_and_the_run_still_replays() {
    for (limit, oldest) in [("3s", 7.0), ("1rows", 9.0), ("ALL", 0.0)] {
        let folder = Folder::new();
        let server = folder.serve(&format!("line.toml --paused --retain {limit}"));
        server.advance("10s");
        let kept =
            || folder.sql("SELECT min(start_s) AS oldest FROM connection_history")[0]["oldest"].clone();
        wait_until("old periods to go", || kept().as_f64() >= Some(oldest));
        server.stop();
        assert_eq!(kept(), oldest, "{limit}");
        assert_eq!(folder.json("replay --json")["totals"]["sent"], 10_000);
    }
}
