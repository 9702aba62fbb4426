//! Faults, the alarms that they raise, thresholds and event reports.

use atmsim_atm::{Notice, Report};
use serde_json::{Value, json};

use crate::harness::*;

fn bench() -> Bench {
    Bench::new(&triangle(json!({ "connection": [connection("c", cbr(1000), json!({}))] })))
}

/// Each alarm's object and cause, and those of its root.
fn alarms(bench: &Bench) -> Vec<String> {
    let root =
        |id| bench.0.alarms().find(|alarm| alarm.id == id).map(|alarm| format!(" < {}", alarm.dn)).unwrap();
    let show = |a: atmsim_atm::Alarm| {
        format!("{} {}{}", a.dn, a.probable_cause, a.correlated_to.map(root).unwrap_or_default())
    };
    bench.0.alarms().map(show).collect()
}

fn notifications(bench: &mut Bench) -> Vec<Value> {
    let reports = bench.0.take_reports().into_iter();
    let all = reports.filter_map(|report| if let Report::Notification(n) = report { Some(n) } else { None });
    all.filter(|n| !matches!(n.notice, Notice::PeriodEnd { .. })).map(|n| json!(n)).collect()
}

#[test]
fn every_symptom_is_correlated_to_the_fault_behind_it() {
    let mut bench = bench();
    assert_eq!(
        alarms(bench.act("link=s1-s2", "fail")),
        ["link=s1-s2 lossOfSignal", "connection=c aIS < link=s1-s2"]
    );
    let expected = [
        "switch=s2 equipmentMalfunction",
        "link=s2-b lossOfSignal < switch=s2",
        "link=s3-s2 lossOfSignal < switch=s2",
        "link=s1-s2 lossOfSignal < switch=s2",
        "connection=c aIS < switch=s2",
    ];
    assert_eq!(alarms(bench.act("switch=s2", "fail").act("link=s1-s2", "repair")), expected);
    assert!(alarms(bench.act("switch=s2", "repair")).is_empty());
}

#[test]
fn restoration_clears_the_ais_and_reports_the_new_route() {
    let mut bench = bench();
    bench.set("connection=c", json!({ "restore": "reroute" })).act("link=s1-s2", "fail").0.take_reports();
    let reported = notifications(bench.run(1.0));
    assert_eq!(
        reported.iter().map(|n| n["type"].as_str().unwrap()).collect::<Vec<_>>(),
        ["attributeValueChange", "alarmCleared", "stateChange"]
    );
    assert_eq!(reported[0]["new"]["route"], json!(["a", "s1", "s3", "s2", "b"]));
    assert_eq!(reported[1]["alarm"]["cleared_s"], 0.05);
}

#[test]
fn locking_changes_states_and_raises_no_alarm() {
    let mut bench = bench();
    let reported = notifications(bench.set("link=s1-s2", json!({ "administrative_state": "locked" })));
    let changes: Vec<_> = reported.iter().map(|n| json!([n["id"], n["dn"], n["new"]])).collect();
    assert_eq!(changes, [json!([1, "link=s1-s2", "locked"]), json!([2, "connection=c", "disabled"])]);
    assert_eq!(bench.run(1.0).cells("c").received, 0);
}

#[test]
fn a_timed_fault_ends_by_itself_and_leaves_the_attributes_alone() {
    let mut bench = bench();
    bench
        .command(
            "link=s1-s2",
            json!({ "action": "degrade", "with": { "loss_ratio": 1, "duration": "250ms" } }),
        )
        .unwrap();
    assert_eq!(alarms(bench.run(0.1)), ["link=s1-s2 degradedSignal"]);
    assert_eq!(bench.attributes("link=s1-s2")["loss_ratio"], 0);
    assert!(alarms(bench.run(0.9)).is_empty());
    assert_eq!(bench.cells("c").lost, 249);
}

#[test]
fn a_recurring_fault_has_the_availability_of_its_means_until_it_is_repaired() {
    let mut bench = bench();
    bench
        .command("link=s1-s2", json!({ "action": "fail", "with": { "duration": "5ms", "mtbf": "15ms" } }))
        .unwrap();
    let before = bench.run(40.0).act("link=s1-s2", "repair").cells("c");
    assert_near(before.clr.unwrap(), 0.25, 0.08);
    assert_eq!(bench.run(1.0).cells("c").lost, before.lost);
}

#[test]
fn a_threshold_alarm_clears_only_below_its_hysteresis() {
    let mut bench = bench();
    bench.set("link=s1-s2", json!({ "thresholds": { "utilisation": 0.5, "hysteresis": 0.2 } }));
    let mut alarmed_at =
        |cps: u32| bench.set("connection=c", json!({ "source": cbr(cps) })).run(1.0).0.alarms().count() == 1;
    assert_eq!([4500, 5500, 4500, 3500, 4500].map(&mut alarmed_at), [false, true, true, false, false]);
}

#[test]
fn an_alarm_is_acknowledged_once_and_goes_with_its_threshold_or_its_object() {
    let mut bench = bench();
    bench
        .set("connection=c", json!({ "thresholds": { "delay": "0.5ms", "clr": 0 } }))
        .run(0.5)
        .act("link=s1-s2", "fail")
        .run(0.5);
    let acknowledge = json!({ "action": "acknowledge", "with": { "alarm": 1 } });
    bench.command("network", acknowledge.clone()).unwrap();
    bench.run(0.5).command("network", acknowledge.clone()).unwrap();
    let states = |bench: &Bench| {
        bench.0.alarms().map(|a| json!([a.specific_problem, json!(a)["acknowledged_s"]])).collect::<Value>()
    };
    assert_eq!(states(&bench), json!([[null, 1.0], [null, null], ["clr", null], ["delay", null]]));
    assert_eq!(bench.set("connection=c", json!({ "thresholds": { "clr": null } })).0.alarms().count(), 3);
    bench.command("connection=c", json!({ "delete": true })).unwrap();
    assert_eq!(alarms(&bench), ["link=s1-s2 lossOfSignal"]);
    assert!(bench.act("link=s1-s2", "repair").refusal("network", acknowledge).contains("no alarm 1"));
}

#[test]
fn thresholds_judge_a_whole_period_however_stops_split_it() {
    let alarms_after = |stop: fn(&mut Bench)| {
        let mut bench = bench();
        // The trunk is 10% full and then idle, and the connection loses 100 of its 500 cells.
        bench.set("link=s1-s2", json!({ "thresholds": { "utilisation": 0.03 } }));
        bench.set("connection=c", json!({ "thresholds": { "clr": 0.1 } })).run(0.2);
        bench.set("link=s2-b", json!({ "loss_ratio": 1 })).run(0.1);
        stop(bench.set("link=s2-b", json!({ "loss_ratio": 0 })));
        bench.run(0.2).set("connection=c", json!({ "administrative_state": "locked" })).run(0.25);
        stop(&mut bench);
        let at_the_end = json!(bench.run(0.25).0.alarms().collect::<Vec<_>>());
        (at_the_end, bench.run(1.0).0.alarms().count())
    };
    let unbroken = alarms_after(|_| {});
    assert_eq!((unbroken.0.as_array().unwrap().len(), unbroken.1), (2, 0));
    assert_eq!(alarms_after(|bench| bench.0.finish()), unbroken);
}
