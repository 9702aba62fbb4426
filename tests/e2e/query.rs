//! `atmsim query`

use serde_json::json;

use crate::harness::{Folder, LINE, OUTAGE, assert_has, column};

fn after_an_outage() -> Folder {
    let folder = Folder::new();
    folder.write("outage.toml", format!("{LINE}{OUTAGE}"));
    folder.text("run outage.toml");
    folder
}

#[test]
fn each_period_has_its_own_loss_and_the_last_may_be_short() {
    let folder = after_an_outage();
    let rows = folder.json("query connections --format json");
    assert_eq!(column(&rows, "end_s"), json!([1.0, 2.0, 2.5]));
    assert_eq!(column(&rows, "sent"), json!([1000, 1000, 500]));
    assert_eq!(column(&rows, "lost"), json!([0, 250, 0]));
    assert_has(&folder.text("query connections"), &["1 2 c 1,000 750 250 25.0% 1.30 ms"]);
}

#[test]
fn every_topic_has_a_table() {
    let folder = after_an_outage();
    assert_has(&folder.text("query"), &["1 line 1 finished 2.5"]);
    assert_has(&folder.text("query ports"), &["0 1 a a-s1 1,000 0 10.0% 0.10 1"]);
    assert_has(&folder.text("query commands"), &["1 1 scenario fail link=s1-s2", "2 1.25 scenario repair"]);
    assert_has(&folder.text("query alarms"), &["1 1.25 critical lossOfSignal link=s1-s2"]);
    let offered = folder.json("run mobile --level call --set warmup=0s --set granularity=1min --json")["calls"]["mobile"]["offered"].clone();
    assert_has(&folder.text("query calls"), &[&format!("0 60 mobile {offered}")]);
}

#[test]
fn an_orwell_switch_has_rows_in_the_summary_and_for_its_rings_and_stations() {
    let folder = Folder::new();
    let summary = folder.text("run line.toml --set switch.s1.fabric=orwell");
    assert_has(&summary, &["rings of carried lost", "s1 2,500 0"]);
    assert_has(&folder.text("query rings"), &["0 1 s1 1,000 0"]);
    assert_has(&folder.text("query stations"), &["0 1 s1 a-s1 1,000 0 0", "0 1 s1 s1-s2 0 0 1,000"]);
}

#[test]
fn the_last_run_is_read_unless_another_is_named() {
    let folder = after_an_outage();
    folder.text("run line.toml");
    assert_eq!(column(&folder.json("query connections --format json"), "lost"), json!([0, 0, 0]));
    assert_eq!(column(&folder.json("query connections --format json --run 1"), "lost"), json!([0, 250, 0]));
    folder.refuses("query connections --run 3", &["3"]);
}

#[test]
fn from_and_to_pick_the_periods_between_them() {
    let folder = after_an_outage();
    let rows = folder.json("query connections --format json --from 1s --to 2s");
    assert_eq!(column(&rows, "start_s"), json!([1.0]));
    folder.refuses("query connections --from 2s --to 1s", &["--from", "--to"]);
    folder.refuses("query connections --from 2", &["--from", "unit"]);
}

#[test]
fn csv_keeps_text_from_being_a_formula_and_leaves_numbers_alone() {
    let text = after_an_outage()
        .text("query --format csv --sql SELECT '-2+3' AS \"=a\", -2 b, -0.5 c, NULL d, 'x,\"y' e");
    assert_eq!(text, "'=a,b,c,d,e\n'-2+3,-2,-0.5,,\"x,\"\"y\"\n");
}

#[test]
fn no_format_passes_a_control_character() {
    let folder = after_an_outage();
    for format in ["table", "csv", "json"] {
        let text = folder.text(&format!("query --format {format} --sql SELECT char(27, 155, 7) AS \"\x1b\""));
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{format}: {text:?}");
    }
}

#[test]
fn an_empty_result_is_still_well_formed() {
    let folder = after_an_outage();
    assert_eq!(folder.sql("SELECT id FROM runs WHERE id = 9"), json!([]));
    assert_eq!(folder.text("query --format csv --sql SELECT id, seed FROM runs WHERE id = 9"), "id,seed\n");
}

#[test]
fn a_long_table_loses_no_row_between_its_pages() {
    let counting =
        "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r LIMIT 2001) SELECT n FROM r";
    let text = after_an_outage().text(&format!("query --sql {counting}"));
    assert!(text.lines().filter_map(|line| line.trim().parse::<u32>().ok()).eq(1..=2001));
}

#[test]
fn sql_cannot_write() {
    let folder = after_an_outage();
    for statement in
        ["DROP VIEW runs", "DELETE FROM run", "ATTACH 'new.db' AS new", "VACUUM INTO 'new.db'", "SELEC 1"]
    {
        folder.refuses(&format!("query --sql {statement}"), &[]);
    }
    assert_eq!(folder.sql("SELECT count(*) AS runs FROM runs"), json!([{ "runs": 1 }]));
    assert!(!folder.path("new.db").exists());
}

#[test]
fn a_missing_database_is_not_created() {
    let folder = Folder::new();
    folder.refuses("query runs", &["atmsim.db"]);
    assert_eq!(folder.files(), ["line.toml"]);
}
