//! `atmsim run`: its summary, and what each flag does.

use serde_json::json;

use crate::harness::{Folder, LINE, OUTAGE, assert_has, assert_near};

#[test]
fn an_unloaded_line_has_the_counts_and_delay_of_its_arithmetic() {
    let summary = Folder::new().summary("line.toml");
    let connection = &summary["connections"]["c"];
    for (counter, expected) in [("sent", 2500), ("received", 2499), ("lost", 0), ("in_flight", 1)] {
        assert_eq!(connection[counter], expected, "{counter}");
    }
    assert_near(&connection["delay_s"]["mean"], 0.0013, 1e-12);
    assert_eq!((&summary["scenario"], &summary["time_s"]), (&json!("line"), &json!(2.5)));
}

#[test]
fn the_summary_says_what_was_lost_and_where_the_run_is_stored() {
    let folder = Folder::new();
    folder.write("outage.toml", format!("{LINE}{OUTAGE}"));
    let outcome = folder.attempt("run outage.toml --db kept.db");
    let digest = folder.summary("outage.toml")["digest"].clone();
    let expected =
        ["2,500 sent", "10.0%: 250 to faults", "1.30 ms", "as run 1 in kept.db", digest.as_str().unwrap()];
    assert_has(&outcome.stdout, &expected);
    assert_eq!((outcome.status, &*outcome.stderr), (Some(0), ""), "no progress bar without a terminal");
}

#[test]
fn the_summary_of_a_thousand_connections_fits_a_screen_and_shows_the_worst() {
    let folder = Folder::new();
    let crowd = r#"
        [[connection]]
        name = "a-crowd"
        count = 999
        from = "b"
        to = "a"
        source = { kind = "cbr", rate = "2cps" }"#;
    folder.write("crowd.toml", format!("{LINE}{crowd}"));
    let text = folder.text("run crowd.toml --no-db --set connection.c.source.rate=20000cps");
    assert!(text.lines().count() <= 24, "{text}");
    assert_has(&text, &["1,000 admitted", "CDV c 49,994", "the other 990"]);
}

#[test]
fn flags_override_the_file() {
    let summary =
        Folder::new().summary("line.toml --duration 1s --seed 7 --set connection.c.source.rate=100cps");
    assert_eq!((&summary["time_s"], &summary["seed"]), (&json!(1.0), &json!(7)));
    assert_eq!(summary["totals"]["sent"], 100);
}

#[test]
fn call_level_sends_no_cells() {
    let summary = Folder::new().summary("line.toml --level call");
    assert_eq!((&summary["level"], &summary["totals"]["sent"]), (&json!("call"), &json!(0)));
}

#[test]
fn the_digest_follows_the_seed_and_not_the_engine() {
    let folder = Folder::new();
    let run = |flags: &str| folder.summary(&format!("demo --duration 0.5s {flags}"));
    let (plain, reference, parallel) = (run(""), run("--scheduler event-list"), run("--threads 2"));
    assert_eq!(reference["engine"]["scheduler"], "event-list");
    assert_eq!(parallel["engine"]["threads"], 2);
    assert_eq!([&reference["digest"], &parallel["digest"]], [&plain["digest"]; 2]);
    assert_ne!(run("--seed 2")["digest"], plain["digest"]);
}

#[test]
fn no_db_leaves_no_file() {
    let folder = Folder::new();
    assert!(folder.summary("line.toml")["run"].is_null());
    assert_eq!(folder.files(), ["line.toml"]);
}

#[test]
fn a_file_wins_over_a_built_in_of_its_name_and_a_folder_does_not() {
    let folder = Folder::new();
    folder.write("demo", LINE);
    std::fs::create_dir(folder.path("md1")).unwrap();
    assert_eq!(folder.json("check demo --json")["scenario"], "line");
    assert_eq!(folder.json("check md1 --json")["scenario"], "md1");
}

#[test]
fn only_the_null_message_scheduler_shows_its_messages() {
    let folder = Folder::new();
    let text = |flags: &str| folder.text(&format!("run line.toml --no-db --duration 10ms {flags}"));
    assert_has(&text("--scheduler null-message"), &["messages", " real, ", " null ("]);
    assert!(!text("").contains("messages"));
}
