//! What the agent drops or refuses. It answers in order, so the reply to a later request proves a silence.

use atmsim_snmp::{Agent, BindError};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use rasn_snmp::v2::{GetRequest, Pdu, Pdus, Response, Trap};

use crate::support::{Bench, LINE, bulk, encode, pdu, receive, response};

const MARKER: i32 = 1_234_567;

fn get(community: &str, names: &[&str]) -> Vec<u8> {
    encode(community, Pdus::GetRequest(GetRequest(pdu(names))))
}

fn replies_to(bench: &Bench, datagram: &[u8]) -> usize {
    bench.manager.send(datagram).unwrap();
    let marker = Pdus::GetRequest(GetRequest(Pdu { request_id: MARKER, ..pdu(&[]) }));
    bench.manager.send(&encode("secret", marker)).unwrap();
    (0..).take_while(|_| response(&receive(&bench.manager)).request_id != MARKER).count()
}

#[test]
fn a_wrong_community_or_switch_gets_no_reply() {
    let bench = Bench::new(LINE);
    assert_eq!(replies_to(&bench, &get("secret@s3", &[".1.5.0"])), 1);
    for community in ["public", "public@s1", "", "secre", "secrets", "secret@", "secret@s4", "secret@a"] {
        assert_eq!(replies_to(&bench, &get(community, &[".1.5.0"])), 0, "{community}");
    }
}

#[test]
fn all_but_a_whole_version_2c_request_is_dropped() {
    let (bench, good) = (Bench::new(LINE), get("secret", &[".1.5.0"]));
    let version = |number| [&good[..4], &[number], &good[5..]].concat();
    let mut bad = vec![
        version(0),
        version(3),
        [&good[..], &[0]].concat(),
        get("secret", &[".1.5.0"; 600]),
        get("secret", &[&".1".repeat(123)]),
        encode("secret", Pdus::Response(Response(pdu(&[".1"])))),
        encode("secret", Pdus::Trap(Trap(pdu(&[".1"])))),
        b"\x30\x88\x7f\xff\xff\xff\xff\xff\xff\xff".to_vec(),
    ];
    bad.extend((0..good.len()).map(|length| good[..length].to_vec()));
    for datagram in bad {
        assert_eq!(replies_to(&bench, &datagram), 0, "{datagram:x?}");
    }
}

#[test]
fn deep_nesting_is_dropped_wherever_it_is() {
    let bench = Bench::new(LINE);
    let to_value = b"\x30\x80\x02\x01\x01\x04\x06secret\xa0\x80\x02\x01\x01\x02\x01\x00\x02\x01\x00\x30\x80\x30\x80\x06\x01\x2b";
    for start in [&to_value[..0], &to_value[..5], to_value] {
        for tag in [0x30, 0x24, 0x64, 0xa0] {
            let datagram = [start, &[tag, 0x80].repeat(2000), &[0; 4008]].concat();
            assert_eq!(replies_to(&bench, &datagram), 0);
        }
    }
}

#[test]
fn no_damage_to_a_request_stops_the_agent() {
    let (bench, good) = (Bench::new(LINE), encode("secret@s2", bulk(1, 5, &[".1", ".2.2.1", ".37"])));
    let damage = prop::collection::vec((0..good.len(), any::<u8>()), 1..4);
    let outcome = TestRunner::deterministic().run(&damage, |damage| {
        let mut datagram = good.clone();
        damage.into_iter().for_each(|(place, octet)| datagram[place] = octet);
        prop_assert!(replies_to(&bench, &datagram) <= 1);
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn beyond_loopback_the_default_community_is_refused_before_any_socket_is_opened() {
    for (address, community) in [("0.0.0.0:0", "public"), ("[::]:0", " PUBLIC\n")] {
        assert!(matches!(Agent::bind(address, community, &[]), Err(BindError::NeedsCommunity(_))));
    }
}
