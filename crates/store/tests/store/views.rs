//! What is written comes back in the views.

use atmsim_atm::{
    CallCounters, Cdv, CellCounters, Delay, LostBy, Origin, Period, PortCounters, PortPeriod, Report,
};
use atmsim_kernel::Time;
use atmsim_scenario::{Operation, Scenario};
use atmsim_store::{NewRun, Status, Writer};
use serde_json::json;

use crate::support::*;

/// Every figure differs, so that no two columns can be swapped unseen.
fn cells() -> CellCounters {
    let [min, mean, p50, p99, p999, max] = [0.1, 0.3, 0.2, 0.4, 0.5, 0.7].map(Some);
    CellCounters {
        sent: 47,
        received: 30,
        lost: 10,
        in_flight: 7,
        tagged: 6,
        errored: 5,
        clr: Some(0.25),
        lost_by: LostBy { buffer: 1, upc: 2, fault: 3, no_route: 4 },
        delay_s: Delay { min, mean, p50, p99, p999, max },
        cdv_s: Cdv { peak_to_peak: Some(0.6), std: Some(0.05) },
    }
}

const CELL_COLUMNS: &str = "sent, received, lost, in_flight, tagged, errored, clr,
    lost_buffer, lost_upc, lost_fault, lost_no_route,
    delay_min_s, delay_mean_s, delay_p50_s, delay_p99_s, delay_p999_s, delay_max_s, cdv_s, cdv_std_s";
const CELL_VALUES: &str = "47|30|10|7|6|5|0.25|1|2|3|4|0.1|0.3|0.2|0.4|0.5|0.7|0.6|0.05";

#[test]
fn every_figure_of_a_period_has_its_column() {
    let (_folder, database) = fresh();
    let calls = CallCounters {
        offered: 8,
        blocked: 2,
        blocking: Some(0.25),
        alternative: 3,
        in_progress: 4,
        handovers: 9,
        handovers_failed: 1,
        handover_cells_lost: 11,
        cells: Some(cells()),
    };
    let counters = PortCounters { sent: 20, lost: 3, utilisation: 0.5, queue_mean: 1.5, queue_max: 4 };
    let odd = "x'); \"--\\é";
    let period = Period {
        start: at(1.0),
        end: at(2.5),
        connections: vec![(name(odd), cells())],
        calls: vec![(name(odd), calls), (name("no cells"), CallCounters::default())],
        ports: vec![PortPeriod { node: name("007"), link: name("a-b"), counters }],
        ..Default::default()
    };
    writer(&database).write(&[Report::Period(period)]).unwrap();

    let sql = format!("SELECT run_id, connection, start_s, end_s, {CELL_COLUMNS} FROM connection_history");
    assert_eq!(select(&database, &sql), [format!("1|{odd}|1.0|2.5|{CELL_VALUES}")]);
    let sql = format!(
        "SELECT calls, offered, blocked, blocking, alternative, in_progress, handovers, handovers_failed,
                handover_cells_lost, {CELL_COLUMNS} FROM call_history"
    );
    let expected = [
        format!("{odd}|8|2|0.25|3|4|9|1|11|{CELL_VALUES}"),
        format!("no cells|0|0|null|0|0|0|0|0{}", "|null".repeat(19)),
    ];
    assert_eq!(select(&database, &sql), expected);
    let sql =
        "SELECT node, link, start_s, end_s, sent, lost, utilisation, queue_mean, queue_max FROM port_history";
    assert_eq!(select(&database, sql), ["007|a-b|1.0|2.5|20|3|0.5|1.5|4"]);
}

#[test]
fn a_name_used_twice_in_a_period_or_again_later_keeps_all_its_rows() {
    let (_folder, database) = fresh();
    let mut writer = writer(&database);
    writer.write(&[second(0, [("c", 1), ("c", 2)]), second(1, [("d", 3)])]).unwrap();
    writer.write(&[second(2, [("c", 4)])]).unwrap();
    let sql = "SELECT start_s, sent FROM connection_history WHERE connection = 'c' ORDER BY 2";
    assert_eq!(select(&database, sql), ["0.0|1", "0.0|2", "2.0|4"]);
}

#[test]
fn a_large_period_keeps_each_figure_with_its_name() {
    let (_folder, database) = fresh();
    writer(&database).write(&[second(0, (0..1023).map(|n| (format!("c-{n}"), n)))]).unwrap();
    assert_eq!(
        select(&database, "SELECT count(*) FROM connection_history WHERE connection = 'c-' || sent"),
        ["1023"]
    );
}

#[test]
fn the_log_has_each_kind_of_command() {
    let (_folder, database) = fresh();
    let body = |value| serde_json::from_value(value).unwrap();
    let fail = Operation::Action { name: "fail".to_owned(), arguments: body(json!({"for": "1s"})) };
    let commands = [
        command(1, 0.0, Origin::Scenario, Operation::Create(body(json!({"ends": ["a", "b"]})))),
        command(2, 0.5, Origin::Manager, Operation::Set(body(json!({"weight": null})))),
        command(3, 0.5, Origin::Manager, fail),
        command(4, 2.0, Origin::Manager, Operation::Delete),
    ];
    writer(&database).write(&commands).unwrap();
    let expected = [
        r#"1|1|0.0|create|link=a-b|{"ends":["a","b"]}|scenario"#,
        r#"1|2|0.5|set|link=a-b|{"weight":null}|manager"#,
        r#"1|3|0.5|fail|link=a-b|{"for":"1s"}|manager"#,
        r#"1|4|2.0|delete|link=a-b|{}|manager"#,
    ];
    assert_eq!(select(&database, "SELECT * FROM command_log"), expected);
}

#[test]
fn a_run_follows_its_last_period_and_leaves_other_runs_alone() {
    let (_folder, database) = fresh();
    let (mut first, mut other) = (writer(&database), writer(&database));
    first.write(&[second(0, [("c", 1)]), second(1, [("c", 1)])]).unwrap();
    other.write(&[second(0, [("c", 1)])]).unwrap();
    other.close(Status::Interrupted).unwrap();
    let sql = "SELECT id, scenario, seed, level, scheduler, status, time_s, ended_at >= started_at FROM runs";
    assert_eq!(
        select(&database, sql),
        ["1|it's|1|cell|window|running|2.0|null", "2|it's|1|cell|window|interrupted|1.0|1"]
    );
}

#[test]
fn the_stored_scenario_is_the_one_that_ran() {
    let (_folder, database) = fresh();
    writer(&database);
    let json = serde_json::from_str(&select(&database, "SELECT json FROM run_scenarios")[0]).unwrap();
    assert_eq!(Scenario::from_value(&json), Ok(scenario()));
}

#[test]
fn seeds_and_times_past_63_bits_are_exact() {
    let (_folder, database) = fresh();
    let mut scenario = scenario();
    scenario.seed = u64::MAX - 1;
    let end = Time::from_ps(Time::LIMIT.ps() - 1);
    let mut writer = Writer::open(&database, NewRun::new(&scenario, "window", 1)).unwrap();
    writer.write(&[Report::Period(Period { end, ..Default::default() })]).unwrap();
    assert_eq!(select(&database, "SELECT seed, time_s FROM runs"), ["18446744073709551614|17280000.0"]);
    assert_eq!(select(&database, "SELECT printf('%llu', time_ps) FROM run"), ["17279999999999999999"]);
}

#[test]
fn one_objects_history_is_found_without_a_scan() {
    let (_folder, database) = fresh();
    writer(&database);
    for query in [
        "connection_history WHERE run_id = 1 AND connection = 'c' ORDER BY end_s",
        "port_history WHERE run_id = 1 AND node = 's' AND link = 'l' AND end_s > 5",
        "call_history WHERE run_id = 1 AND calls = 'c'",
    ] {
        let plan = select(&database, &format!("EXPLAIN QUERY PLAN SELECT * FROM {query}")).join("\n");
        assert!(plan.contains("(period_id=? AND subject_id=?)") && !plan.contains("SCAN"), "{query}\n{plan}");
    }
}

#[test]
fn a_runs_history_streams_in_order_of_time_without_a_sort() {
    let (_folder, database) = fresh();
    writer(&database);
    for view in ["connection_history", "port_history", "call_history"] {
        let sql = format!("EXPLAIN QUERY PLAN SELECT * FROM {view} WHERE run_id = 1 ORDER BY end_s");
        let plan = select(&database, &sql).join("\n");
        assert!(["SCAN", "TEMP", "AUTOMATIC"].iter().all(|slow| !plan.contains(slow)), "{plan}");
    }
}
