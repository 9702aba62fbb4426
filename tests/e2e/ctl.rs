//! `atmsim ctl`, against a server that the test has started.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use serde_json::{Value, json};

use crate::harness::{Folder, LINE, Process, Server, assert_has, column};

struct Shell {
    server: Server,
    folder: Folder,
}

impl Shell {
    fn new(flags: &str) -> Self {
        let folder = Folder::new();
        Self { server: folder.serve(&format!("line.toml --paused {flags}")), folder }
    }

    fn words(&self, words: &str) -> String {
        format!("ctl {words} --url {}", self.server.url())
    }

    #[track_caller]
    fn text(&self, words: &str) -> String {
        self.folder.text(&self.words(words))
    }

    #[track_caller]
    fn json(&self, words: &str) -> Value {
        self.folder.json(&self.words(&format!("{words} --json")))
    }
}

#[test]
fn an_object_is_created_changed_measured_and_deleted() {
    let shell = Shell::new("--no-db");
    let created = shell.text("create connection=50%+é? from=b to=a source.kind=cbr source.rate=10cps");
    assert_eq!(created, "connection=50%+é?: created at 0 s\n");
    shell.text("delete connection=50%+é?");
    shell.text("set connection=c route=a,s1,s2,b contract.category=cbr contract.pcr=2000cps shape=false");
    shell.text("clock --advance 1s");
    shell.text("action link=s1-s2 fail duration=250ms");
    assert_has(&shell.text("clock --speed 3 --advance 1s"), &["time_s 2", "mode paused", "speed 3"]);
    assert_has(
        &shell.text("get connection=c"),
        &["connection=c at 2 s", "route a,s1,s2,b", "contract.category cbr", "lost_by.fault 250"],
    );
    assert_eq!(shell.json("get connection=c"), shell.server.get("/v1/mo/connection=c"));
    assert_eq!(shell.json("delete connection=c")["counters"]["sent"], 2000);
    assert_eq!(shell.json("get --class connection")["objects"], json!([]));
}

#[test]
fn a_selection_is_followed_through_its_pages_and_changed_as_one() {
    let shell = Shell::new("--no-db --set connection.c.count=2500");
    let names: Value = (1..=2500).map(|number| format!("connection=c-{number}")).collect();
    assert_eq!(column(&shell.json("get --class connection")["objects"], "dn"), names);
    assert_has(&shell.text("get switch=s1 --class port"), &["switch=s1/port=s1-s2 unlocked enabled 0 0"]);
    assert_eq!(shell.text("set network weight=7 --class link --filter (name=s*)"), "2 objects: set at 0 s\n");
    let heavy = shell.json("get --scope first-level --filter (weight=7)");
    assert_eq!(column(&heavy["objects"], "dn"), json!(["link=s1-s2", "link=s2-b"]));
    assert_eq!(shell.json("delete network --class connection --filter (name=c-250*)")["count"], 2);
}

#[test]
fn alarms_are_listed_and_acknowledged() {
    let shell = Shell::new("--no-db");
    shell.text("action link=s1-s2 fail");
    assert_has(&shell.text("alarms"), &["lossOfSignal link=s1-s2", "aIS connection=c"]);
    let id = &shell.json("alarms")["alarms"][0]["id"];
    shell.text("clock --advance 1s");
    assert_eq!(shell.text(&format!("acknowledge {id}")), format!("alarm {id}: acknowledged at 1 s\n"));
    assert_eq!(shell.json("alarms")["alarms"][0]["acknowledged_s"], 1.0);
    shell.folder.refuses(&shell.words("acknowledge 99"), &["99"]);
}

#[test]
fn history_has_the_stored_periods_between_its_bounds() {
    let shell = Shell::new("");
    shell.text("clock --advance 4s");
    let periods = &shell.json("history connection=c --from 1s --to 3s")["periods"];
    assert_eq!(
        [column(periods, "start_s"), column(periods, "sent")],
        [json!([1.0, 2.0]), json!([1000, 1000])]
    );
    assert_has(&shell.text("history connection=c"), &["1,000 1,000 0 0% 1.30 ms"]);
    assert_has(&shell.text("history terminal=a/port=a-s1"), &["1,000 0 10.0%"]);
}

#[test]
fn an_export_runs_as_the_network_that_it_was_taken_from() {
    let shell = Shell::new("--no-db");
    shell.text("set link=s1-s2 delay=7ms");
    shell.folder.write("exported.toml", shell.text("export"));
    shell.folder.write("edited.toml", LINE.replace("\"1ms\"", "\"7ms\""));
    let digest = |file| shell.folder.summary(&format!("{file} --duration 1s"))["digest"].clone();
    assert_eq!(digest("exported.toml"), digest("edited.toml"));
    assert_eq!(shell.json("export")["name"], "line");
}

#[test]
fn a_refusal_has_status_2_and_the_servers_reason() {
    let shell = Shell::new("--no-db");
    for (words, causes) in [
        ("get link=s1-s3", &["s1-s2", "noSuchObjectInstance"][..]),
        ("get lnk=s1-s2", &["link"]),
        ("get --filter (oops", &["invalidFilter"]),
        ("set link=s1-s2 wieght=1", &["\"weight\""]),
        ("set link=s1-s2 weight", &["KEY=VALUE"]),
        ("set link=s1-s2", &["KEY=VALUE"]),
        ("delete link=s1-s2", &["resourceLimitation"]),
        ("action link=s1-s2 explode", &["noSuchAction"]),
        ("clock --advance 1", &["unit"]),
        ("watch --type alarmRased", &["alarmRaised"]),
    ] {
        shell.folder.refuses(&shell.words(words), causes);
    }
}

#[test]
fn the_token_comes_from_the_environment_and_a_proxy_is_not_used_for_loopback() {
    let folder = Folder::new();
    let mut serve = folder.command("serve line.toml --paused --no-db --listen 127.0.0.1:0");
    serve.env("ATMSIM_TOKEN", "open-sesame");
    let server = Server::start(serve);
    let words = format!("ctl clock --url {}", server.url());
    folder.refuses(&words, &["ATMSIM_TOKEN"]);

    let proxy = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut command = folder.command(&words);
    command.env("ALL_PROXY", format!("http://{}", proxy.local_addr().unwrap()));
    command.env_remove("NO_PROXY").env_remove("no_proxy").env("ATMSIM_TOKEN", "open-sesame");
    assert_has(&Process::start(&mut command).finish().stdout, &["mode paused"]);
}

#[test]
fn watch_prints_the_events_that_it_asked_for() {
    let shell = Shell::new("--no-db");
    shell.text("action link=s1-s2 fail duration=1s");
    shell.text("clock --advance 2s");
    let text = shell.text("watch --after 0 --count 2 --class link --type alarmRaised,alarmCleared");
    assert_has(
        &text,
        &["0.000000 alarmRaised link=s1-s2", "1.000000 alarmCleared link=s1-s2", "lossOfSignal"],
    );
    assert_eq!(
        shell.json("watch --after 0 --count 1 --dn connection=c --type alarmRaised")["alarm"]["probable_cause"],
        "aIS"
    );
}

/// Answers each request with the next of `replies` and hangs up. Returns its URL, and then the requests.
fn stand_in(replies: Vec<String>) -> (String, std::thread::JoinHandle<Vec<String>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let answer = move |reply: String| {
        let mut stream = listener.accept().unwrap().0;
        let lines = BufReader::new(&stream).lines().map(Result::unwrap);
        let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        stream.write_all(reply.as_bytes()).unwrap();
        head.join("\n").to_lowercase()
    };
    (url, std::thread::spawn(move || replies.into_iter().map(answer).collect()))
}

#[test]
fn watch_carries_on_from_the_last_whole_event_when_the_connection_breaks() {
    let stream = |events| {
        format!("HTTP/1.1 200 OK\r\nContent-Type: text/event-stream\r\nConnection: close\r\n\r\n{events}")
    };
    let (url, requests) = stand_in(vec![
        stream("id: 5\nevent: a\ndata: {\"id\":5}\n\nid: 6\nevent: b\ndata: {\"id\""),
        "HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\n\r\n".to_owned(),
        stream("id: 6\nevent: b\ndata: {\"id\":6}\n\n"),
    ]);
    let text = Folder::new().text(&format!("ctl watch --json --count 2 --url {url}"));
    assert_eq!(text, "{\"id\":5,\"type\":\"a\"}\n{\"id\":6,\"type\":\"b\"}\n");
    let resumed = requests.join().unwrap().into_iter().map(|head| head.contains("last-event-id: 5"));
    assert!(resumed.eq([false, true, true]));
}

#[test]
fn a_server_that_is_not_atmsim_or_hangs_up_gives_status_1() {
    let (url, _) =
        stand_in(vec!["HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n<html>".to_owned(), String::new()]);
    for cause in ["is that an atmsim server?", "no reply"] {
        let outcome = Folder::new().attempt(&format!("ctl get --url {url}"));
        assert_eq!((outcome.status, &*outcome.stdout), (Some(1), ""));
        assert_has(&outcome.stderr, &[&url, cause]);
    }
}
