//! `atmsim replay`

use std::fs;

use serde_json::json;

use crate::harness::{Folder, LINE, OUTAGE, assert_has};

#[test]
fn a_served_run_repeats_after_its_scenario_and_trace_are_deleted() {
    let folder = Folder::new();
    folder.write("frames.csv", "time_ms,size\n0,480\n40,960\n");
    let film = "[[connection]]\nname = \"film\"\nfrom = \"b\"\nto = \"a\"\n\
                source = { kind = \"trace\", file = \"frames.csv\", repeat = \"100ms\" }\n";
    folder.write("line.toml", format!("{LINE}{film}"));
    let server = folder.serve("line.toml --paused");
    for action in ["fail", "repair"] {
        server.advance("730ms");
        server.act("link=s1-s2", action);
    }
    server.advance("500ms");
    let live = server.get("/v1/summary");
    server.stop();
    for file in ["frames.csv", "line.toml"] {
        fs::remove_file(folder.path(file)).unwrap();
    }

    let replayed = folder.json("replay --json --scheduler event-list");
    assert!(live["connections"]["film"]["lost"].as_u64() > Some(0));
    for key in ["run", "time_s", "digest", "connections"] {
        assert_eq!(replayed[key], live[key], "{key}");
    }
    assert_eq!(folder.sql("SELECT digest FROM runs"), json!([{ "digest": live["digest"] }]));
}

#[test]
fn the_last_run_is_repeated_unless_another_is_named() {
    let folder = Folder::new();
    folder.refuses("replay", &["atmsim.db"]);
    folder.write("outage.toml", format!("{LINE}{OUTAGE}"));
    folder.text("run outage.toml");
    folder.text("run line.toml");
    assert_has(&folder.text("replay"), &["2,500 sent", " 0 lost"]);
    assert_has(&folder.text("replay --run 1"), &["250 to faults"]);
    folder.refuses("replay --run 3", &["3"]);
}

#[test]
fn a_run_that_does_not_repeat_gives_status_1_and_no_summary() {
    let folder = Folder::new();
    folder.text("run line.toml");
    // The stored scenario is text in the file, so the same number of bytes can say something else.
    let mut file = fs::read(folder.path("atmsim.db")).unwrap();
    let place = file.windows(7).position(|bytes| bytes == b"\"300us\"").unwrap();
    file[place + 1] = b'4';
    folder.write("atmsim.db", file);
    let outcome = folder.attempt("replay --json");
    assert_eq!((outcome.status, &*outcome.stdout), (Some(1), ""));
    assert_has(&outcome.stderr, &["run 1 does not repeat", "digest"]);
}

#[test]
fn the_replay_of_a_run_that_has_not_stopped_says_how_far_it_goes() {
    let folder = Folder::new();
    let server = folder.serve("line.toml --paused");
    server.advance("2.5s");
    assert_has(&folder.attempt("replay").stderr, &["exactly up to 2 s", "last stored period"]);
    server.stop();
    assert_eq!(folder.attempt("replay").stderr, "note: run 1 repeats exactly\n");
}
