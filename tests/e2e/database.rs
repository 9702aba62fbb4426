//! One file holds many runs, is shared between processes, and is never someone else's.

use std::fs;

use serde_json::json;

use crate::harness::Folder;

#[test]
fn runs_that_start_together_on_a_new_file_are_all_kept() {
    let folder = Folder::new();
    let runs =
        [1, 2, 3, 4].map(|seed| folder.start(&format!("run line.toml --seed {seed} --set granularity=0.1s")));
    for outcome in runs.map(|run| run.finish()) {
        assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    }
    let stored = folder.sql(
        "SELECT seed, status, sum(sent) AS sent FROM runs JOIN connection_history ON run_id = id GROUP BY id ORDER BY seed",
    );
    assert_eq!(
        stored,
        json!([1, 2, 3, 4].map(|seed| json!({ "seed": seed, "status": "finished", "sent": 2500 })))
    );
}

#[test]
fn a_run_and_a_query_share_the_file_with_a_live_server() {
    let folder = Folder::new();
    let server = folder.serve("line.toml --speed 10");
    folder.await_period();
    assert_eq!(folder.json("run line.toml --json")["run"], 2);
    let statuses = || folder.sql("SELECT status FROM runs ORDER BY id");
    assert_eq!(statuses(), json!([{ "status": "running" }, { "status": "finished" }]));
    server.stop();
    assert_eq!(statuses(), json!([{ "status": "finished" }, { "status": "finished" }]));
}

#[test]
fn a_file_that_is_foreign_or_newer_is_refused_and_left_untouched() {
    let folder = Folder::new();
    folder.text("run line.toml");
    // SQLite's header holds the user version at offset 60, and the application's id at 68.
    let ours_but = |offset: usize| {
        let mut bytes = fs::read(folder.path("atmsim.db")).unwrap();
        bytes[offset..offset + 4].copy_from_slice(&9999u32.to_be_bytes());
        bytes
    };
    let notes = "not a database\n".repeat(100).into_bytes();
    for (name, bytes) in [("notes.txt", notes), ("newer.db", ours_but(60)), ("foreign.db", ours_but(68))] {
        folder.write(name, &bytes);
        let before = folder.files();
        for command in ["run line.toml", "serve --listen 127.0.0.1:0", "query runs"] {
            folder.refuses(&format!("{command} --db {name}"), &[name]);
        }
        assert!(fs::read(folder.path(name)).unwrap() == bytes, "{name} was changed");
        assert_eq!(folder.files(), before);
    }
}

#[test]
fn a_path_that_cannot_hold_a_database_is_refused() {
    let folder = Folder::new();
    folder.refuses("run line.toml --db missing/runs.db", &["missing/runs.db"]);
    folder.refuses("run line.toml --db .", &[]);
    assert_eq!(folder.files(), ["line.toml"]);
}
