//! linkDown and linkUp.

use std::net::UdpSocket;

use rasn_snmp::v2::Pdus;
use rasn_snmp::v2c::Message;
use serde_json::json;

use crate::support::{Bench, LINE, lines, receive};

fn trap(receiver: &UdpSocket) -> Vec<String> {
    let message: Message<Pdus> = rasn::ber::decode(&receive(receiver)).unwrap();
    assert_eq!(&message.community[..], b"secret");
    let Pdus::Trap(trap) = message.data else { panic!("not a trap: {message:?}") };
    lines(&trap.0)
}

/// All that have been sent, each as its switch, link, ifAdminStatus and ifOperStatus.
fn heard(bench: &Bench) -> Vec<String> {
    // The agent sends its traps before it answers.
    bench.get("s1", &[]);
    let (receiver, mut heard) = (&bench.receivers[0], Vec::new());
    receiver.set_nonblocking(true).unwrap();
    while receiver.peek(&mut [0; 1500]).is_ok() {
        let lines = trap(receiver);
        heard.push(
            [6, 5, 3, 4].map(|place| lines[place].split_once(" = ").unwrap().1.replace('\'', "")).join(" "),
        );
    }
    heard
}

#[test]
fn every_receiver_hears_both_ends_with_the_standard_bindings() {
    let bench = Bench::new(LINE);
    bench.advance("1s");
    bench.command(json!({"target": "link=s1-s2", "action": "fail", "with": {"duration": "250ms"}}));
    bench.advance("1s");
    for receiver in &bench.receivers {
        for (ticks, kind, status) in [(100, 3, 2), (125, 4, 1)] {
            for (switch, index) in [("s1", 2), ("s2", 1)] {
                let expected = [
                    format!(".1.3.0 = ticks {ticks}"),
                    format!("1.3.6.1.6.3.1.1.4.1.0 = oid 1.3.6.1.6.3.1.1.5.{kind}"),
                    format!(".2.2.1.1.{index} = {index}"),
                    format!(".2.2.1.7.{index} = 1"),
                    format!(".2.2.1.8.{index} = {status}"),
                    format!(".2.2.1.2.{index} = 's1-s2'"),
                    format!(".1.5.0 = '{switch}'"),
                ];
                assert_eq!(trap(receiver), expected);
            }
        }
    }
}

#[test]
fn an_outage_of_no_length_has_both_traps_and_a_terminal_sends_neither() {
    let bench = Bench::new(LINE);
    bench.act("link=a-s1", "fail");
    bench.act("link=a-s1", "repair");
    assert_eq!(heard(&bench), ["s1 a-s1 1 2", "s1 a-s1 1 1"]);
}

#[test]
fn a_port_that_is_down_for_two_reasons_comes_up_when_both_are_gone() {
    let bench = Bench::new(LINE);
    let lock = |dn, state| bench.command(json!({"target": dn, "set": {"administrative_state": state}}));
    lock("link=a-s1", "locked");
    bench.act("link=a-s1", "fail");
    lock("link=a-s1", "unlocked");
    lock("terminal=a", "locked");
    bench.act("link=a-s1", "repair");
    assert_eq!(heard(&bench), ["s1 a-s1 2 2"]);
    assert_eq!(bench.get("s1", &[".2.2.1.7.1", ".2.2.1.8.1"]), ["1", "2"]);
    lock("terminal=a", "unlocked");
    assert_eq!(heard(&bench), ["s1 a-s1 1 1"]);
}

#[test]
fn a_failed_switch_takes_down_its_links_even_one_that_was_added() {
    let bench = Bench::new(LINE);
    bench.command(json!({"target": "link=new", "create": {"ends": ["s1", "s3"]}}));
    bench.act("switch=s3", "fail");
    let mut heard = heard(&bench);
    heard.sort();
    assert_eq!(heard, ["s1 new 1 2", "s2 s2-s3 1 2", "s3 new 1 2", "s3 s2-s3 1 2", "s3 s3-b 1 2"]);
}
