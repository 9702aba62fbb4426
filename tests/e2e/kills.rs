//! `kill -9` at random moments under a stream of commands.

use std::io;
use std::thread;
use std::time::Duration;

use rand_pcg::Pcg32;
use rand_pcg::rand_core::{Rng, SeedableRng};
use serde_json::{Value, json};

use crate::harness::{Folder, Server, column};

const KILLS: usize = 8;

/// The journal's `operation` and `dn` for the command of this number, and its request.
fn command(number: usize) -> ([String; 2], &'static str, String, Value) {
    let round = number / 4;
    let (trunk, source) = ("link=s1-s2".to_owned(), json!({"kind": "poisson", "rate": "20cps"}));
    let (operation, method, dn, body) = match number % 4 {
        0 => (
            "create",
            "PUT",
            format!("connection=n{round}"),
            json!({"from": "a", "to": "b", "source": source}),
        ),
        1 => ("fail", "POST", trunk, Value::Null),
        2 => ("set", "PATCH", trunk, json!({ "weight": round + 2 })),
        _ => ("repair", "POST", trunk, Value::Null),
    };
    let action = if method == "POST" { format!("/actions/{operation}") } else { String::new() };
    let path = format!("/v1/mo/{dn}{action}");
    ([operation.to_owned(), dn], method, path, body)
}

/// Sends commands until one gets no whole reply, and notes the time of each that does.
fn send_until_killed(server: &Server, times: &mut Vec<Value>) {
    loop {
        let (_, method, path, body) = command(times.len());
        let Ok(reply) = server.try_send(method, &path, &body).and_then(io::read_to_string) else { return };
        let whole =
            reply.split_once("\r\n\r\n").and_then(|(_, body)| serde_json::from_str::<Value>(body).ok());
        let Some(whole) = whole else { return };
        assert!(reply.starts_with("HTTP/1.1 20"), "{method} {path}: {reply}");
        times.push(whole["time_s"].clone());
    }
}

/// The network must be as the first `count` commands leave it.
fn assert_in_force(server: &Server, count: usize) {
    let trunk = &server.get("/v1/mo/link=s1-s2")["attributes"];
    assert_eq!(trunk["operational_state"], if count % 4 >= 2 { "disabled" } else { "enabled" });
    assert_eq!(trunk["weight"].as_f64(), Some(((count + 1) / 4 + 1) as f64));
    assert_eq!(server.get("/v1/summary")["connections"].as_object().unwrap().len(), count.div_ceil(4) + 1);
}

#[test]
fn every_acknowledged_command_survives_no_period_is_stored_twice_and_a_replay_agrees() {
    let (folder, mut random, mut times) = (Folder::new(), Pcg32::seed_from_u64(1), Vec::new());
    let mut server = folder.serve("line.toml --paused --set granularity=20ms");
    for _ in 0..KILLS {
        server.expect(200, "PATCH", "/v1/clock", &json!({"mode": "paced", "speed": 2}));
        let life = Duration::from_micros((random.next_u32() % 300_000).into());
        thread::scope(|scope| {
            scope.spawn(|| send_until_killed(&server, &mut times));
            thread::sleep(life);
            server.process.signal("KILL");
        });
        drop(server);
        server = folder.serve("--resume --paused");

        // The command that was under way may have been stored, though its reply never left.
        let journal = folder.json("query commands --format json");
        let entries = journal.as_array().unwrap();
        assert!(
            (times.len()..=times.len() + 1).contains(&entries.len()),
            "{} of {}",
            entries.len(),
            times.len()
        );
        times.extend(entries[times.len()..].iter().map(|entry| entry["time_s"].clone()));
        assert_eq!(column(&journal, "time_s"), json!(times));
        for (number, entry) in entries.iter().enumerate() {
            assert_eq!(json!([entry["operation"], entry["dn"]]), json!(command(number).0));
        }
        assert!(times.last().and_then(Value::as_f64) <= Some(server.time()));
        assert_in_force(&server, times.len());
    }
    server.advance("100ms");
    let live = server.get("/v1/summary");
    server.stop();
    assert!(!times.is_empty());

    let periods =
        folder.sql("SELECT start_s, end_s FROM connection_history WHERE connection = 'c' ORDER BY end_s");
    let end = periods.as_array().unwrap().iter().fold(json!(0.0), |reached, period| {
        assert_eq!(period["start_s"], reached, "a period is missing or stored twice");
        period["end_s"].clone()
    });
    assert_eq!(end, live["time_s"]);
    let stored = &folder
        .sql("SELECT sum(sent) sent, sum(received) received, sum(lost) lost FROM connection_history")[0];
    for key in ["sent", "received", "lost"] {
        assert_eq!(stored[key], live["totals"][key], "{key}");
    }
    let outages = folder.sql("SELECT count(*) AS count FROM alarm_log WHERE probable_cause = 'lossOfSignal'");
    assert_eq!(outages[0]["count"], (times.len() + 2) / 4);

    let replayed = folder.json("replay --json");
    assert_eq!([&replayed["digest"], &replayed["connections"]], [&live["digest"], &live["connections"]]);
}
