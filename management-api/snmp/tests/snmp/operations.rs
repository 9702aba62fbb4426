//! Get, get-next, get-bulk and set, as RFC 3416 defines them.

use rasn_snmp::v2::{GetNextRequest, GetRequest, Pdus, SetRequest};

use crate::support::{Bench, LINE, bulk, encode, lines, pdu, response};

#[test]
fn the_bare_community_gets_the_first_switch_octet_for_octet() {
    let sys_name = b"\x06\x08\x2b\x06\x01\x02\x01\x01\x05\x00";
    let request =
        b"\x30\x26\x02\x01\x01\x04\x06secret\xa0\x19\x02\x01\xff\x02\x01\x00\x02\x01\x00\x30\x0e\x30\x0c";
    let reply =
        b"\x30\x28\x02\x01\x01\x04\x06secret\xa2\x1b\x02\x01\xff\x02\x01\x00\x02\x01\x00\x30\x10\x30\x0e";
    let answer = Bench::new(LINE).exchange(&[&request[..], sys_name, b"\x05\x00"].concat());
    assert_eq!(answer, [&reply[..], sys_name, b"\x04\x02s1"].concat());
}

#[test]
fn a_get_tells_a_missing_instance_from_a_missing_object() {
    let found = Bench::new(LINE)
        .get("s2", &[".1.5.0", ".1.5", ".2.2.1.2.3", ".2.2.1.2.1.0", ".2.2.1.99.1", ".2.2", "0.0"]);
    assert_eq!(found, [&["'s2'"][..], &["NoSuchInstance"; 3], &["NoSuchObject"; 3]].concat());
}

#[test]
fn get_next_finds_the_successor_of_any_name() {
    let names =
        [".1.4.0.9", ".2", ".2.1.0", ".2.2.1.1.2", ".2.2.1.2.4294967295", ".2.2.1.12", ".37.1.3", ".38"];
    assert_eq!(
        lines(&Bench::new(LINE).ask("s1", Pdus::GetNextRequest(GetNextRequest(pdu(&names))))),
        [
            ".1.5.0 = 's1'",
            ".2.1.0 = 2",
            ".2.2.1.1.1 = 1",
            ".2.2.1.2.1 = 'a-s1'",
            ".2.2.1.3.1 = 37",
            ".2.2.1.14.1 = counter32 0",
            ".37.1.7.1.4.1.0.32 = 1",
            ".38 = EndOfMibView",
        ]
    );
}

#[test]
fn every_object_in_a_walk_can_be_got() {
    let bench = Bench::new(LINE);
    let walked = bench.walk("s1", "1.3");
    // The scalars, 32 columns for each of two ports, two VCLs and their cross-connect.
    assert_eq!(walked.len(), 11 + 2 * 32 + 2 * 8 + 6);
    for line in walked {
        let (name, value) = line.split_once(" = ").unwrap();
        assert_eq!(bench.get("s1", &[&format!("1.3.{name}")]), [value]);
    }
}

#[test]
fn get_bulk_gives_the_non_repeaters_once_and_then_whole_rows() {
    let bench = Bench::new(LINE);
    assert_eq!(
        lines(&bench.ask("s1", bulk(1, 2, &[".1.5", ".2.2.1.2", ".2.2.1.8"]))),
        [".1.5.0 = 's1'", ".2.2.1.2.1 = 'a-s1'", ".2.2.1.8.1 = 1", ".2.2.1.2.2 = 's1-s2'", ".2.2.1.8.2 = 1"]
    );
    assert_eq!(lines(&bench.ask("s1", bulk(9, u32::MAX, &[".1.5"]))), [".1.5.0 = 's1'"]);
    assert_eq!(lines(&bench.ask("s1", bulk(0, u32::MAX, &[".38"]))), [".38 = EndOfMibView"]);
    for empty in [bulk(0, 0, &[".1"]), bulk(0, u32::MAX, &[])] {
        assert_eq!(bench.ask("s1", empty).variable_bindings, []);
    }
}

#[test]
fn a_bulk_reply_fills_one_frame_and_no_more() {
    let reply = Bench::new(LINE).exchange(&encode("secret", bulk(0, u32::MAX, &["1.3"; 20])));
    assert!((1400..=1472).contains(&reply.len()), "{}", reply.len());
    assert_eq!(response(&reply).error_status, 0);
}

#[test]
fn a_get_whose_reply_would_be_too_long_gets_too_big() {
    let reply = Bench::new(LINE).ask("s1", Pdus::GetRequest(GetRequest(pdu(&[".1.1.0"; 500]))));
    assert_eq!((reply.error_status, reply.error_index, reply.variable_bindings.len()), (1, 0, 0));
}

#[test]
fn a_set_gets_not_writable_with_its_own_bindings() {
    let request = pdu(&[".2.2.1.7.1", ".1.5.0"]);
    let reply = Bench::new(LINE).ask("s1", Pdus::SetRequest(SetRequest(request.clone())));
    assert_eq!((reply.error_status, reply.error_index), (17, 1));
    assert_eq!(reply.variable_bindings, request.variable_bindings);
}
