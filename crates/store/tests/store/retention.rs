//! Deleting old history.

use atmsim_atm::Origin;
use atmsim_kernel::Duration;
use atmsim_scenario::Operation;
use atmsim_store::{Retention, Writer};

use crate::support::*;

const KEPT: &str = "SELECT run_id, history_from_s, min(start_s), count(*)
                    FROM connection_history JOIN runs ON id = run_id GROUP BY run_id";

/// Each period is ten rows: its own, and nine samples.
fn write_seconds(writer: &mut Writer, seconds: std::ops::Range<u32>) {
    let periods: Vec<_> = seconds.map(|start| second(start, (0..9).map(|n| (format!("c-{n}"), 1)))).collect();
    writer.write(&periods).unwrap();
}

fn keep(age_s: Option<f64>, rows: Option<u64>) -> Retention {
    let mut retention = Retention::EVERYTHING;
    (retention.age, retention.rows) = (age_s.map(Duration::from_seconds), rows);
    retention
}

#[test]
fn the_newest_whole_periods_that_fit_are_kept_and_so_are_the_journal_and_other_runs() {
    let (_folder, database) = fresh();
    let (mut other, mut trimmed) = (writer(&database), writer(&database));
    trimmed.write(&[command(1, 0.0, Origin::Manager, Operation::Delete)]).unwrap();
    for start in 0..10 {
        write_seconds(&mut other, start..start + 1);
        write_seconds(&mut trimmed, start..start + 1);
    }
    assert!(!trimmed.trim(keep(None, Some(35)), 1000).unwrap());
    assert_eq!(select(&database, KEPT), ["1|0.0|0.0|90", "2|7.0|7.0|27"]);
    assert_eq!(select(&database, "SELECT count(*) FROM cell_sample"), ["117"]);
    assert_eq!(select(&database, "SELECT run_id FROM command_log"), ["2"]);
}

#[test]
fn a_period_goes_once_all_of_it_is_too_old() {
    let (_folder, database) = fresh();
    let mut writer = writer(&database);
    write_seconds(&mut writer, 0..10);
    writer.trim(keep(Some(20.0), None), 1000).unwrap();
    assert_eq!(select(&database, KEPT), ["1|0.0|0.0|90"]);
    writer.trim(keep(Some(2.5), None), 1000).unwrap();
    assert_eq!(select(&database, KEPT), ["1|7.0|7.0|27"]);
}

#[test]
fn it_works_in_steps_and_always_leaves_the_last_period() {
    let (_folder, database) = fresh();
    let mut writer = writer(&database);
    write_seconds(&mut writer, 0..10);
    let more = [(); 3].map(|()| writer.trim(keep(Some(0.0), Some(0)), 40).unwrap());
    assert_eq!(more, [true, true, false]);
    assert_eq!(select(&database, KEPT), ["1|9.0|9.0|9"]);
}

#[test]
fn the_file_stops_growing() {
    let (_folder, database) = fresh();
    let mut writer = writer(&database);
    let mut pages = Vec::new();
    for round in 0..20 {
        write_seconds(&mut writer, round * 50..(round + 1) * 50);
        writer.trim(keep(None, Some(1000)), 1000).unwrap();
        pages.push(select(&database, "SELECT * FROM pragma_page_count")[0].parse::<u32>().unwrap());
    }
    // Ids take a byte more as they grow, and a tree's pages are not always equally full.
    assert!(pages[19] - pages[4] <= pages[1] - pages[0], "{pages:?}");
}
