//! SIGINT and SIGTERM lose nothing.

use std::io::Read;

use serde_json::{Value, json};

use crate::harness::{Folder, assert_has, wait_until};

#[test]
fn an_interrupted_run_prints_and_stores_what_it_has_and_fails() {
    for signal in ["INT", "TERM"] {
        let folder = Folder::new();
        let run = folder.start("run line.toml --duration 1000h --json");
        folder.await_period();
        run.signal(signal);
        let outcome = run.finish();
        assert_eq!(outcome.status, Some(1));
        assert_has(&outcome.stderr, &["interrupted"]);
        let summary: Value = serde_json::from_str(&outcome.stdout).unwrap();
        assert_eq!(
            folder.sql("SELECT status, digest, sum(sent) AS sent FROM runs, connection_history"),
            json!([{ "status": "interrupted", "digest": summary["digest"], "sent": summary["totals"]["sent"] }])
        );
    }
}

#[test]
fn a_server_ends_cleanly_even_during_a_long_advance() {
    for signal in ["INT", "TERM"] {
        let folder = Folder::new();
        let server = folder.serve("line.toml --paused");
        let _pending = server.send("POST", "/v1/clock/advance", &json!({ "by": "1000h" }));
        wait_until("the advance to begin", || server.time() > 0.0);
        server.process.signal(signal);
        assert_eq!(server.process.finish().status, Some(0));
        assert_eq!(
            folder.sql("SELECT status, time_s = max(end_s) AS all_stored FROM runs, connection_history"),
            json!([{ "status": "finished", "all_stored": 1 }])
        );
    }
}

#[test]
fn a_second_signal_ends_a_process_that_is_stuck() {
    let folder = Folder::new();
    // This summary is far more than a pipe holds, and nobody reads past its first byte.
    let mut run = folder.start("run line.toml --no-db --json --duration 1ms --set connection.c.count=3000");
    run.0.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    wait_until("the process to end", || {
        run.signal("INT");
        run.has_ended()
    });
    assert_eq!(run.finish().status, Some(1));
}

#[test]
fn a_write_past_the_limit_on_file_size_is_reported() {
    let folder = Folder::new();
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "ulimit -f 8 && exec \"$0\" run line.toml", env!("CARGO_BIN_EXE_atmsim")]);
    let output = shell.current_dir(folder.path("")).output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{output:?}");
    crate::harness::assert_has(&String::from_utf8_lossy(&output.stderr), &["error:", "atmsim.db"]);
}
