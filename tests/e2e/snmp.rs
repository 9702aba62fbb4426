//! The flags of the SNMP agent. Its own crate tests what it says.

use std::net::UdpSocket;

use crate::harness::{DEADLINE, Folder, Server};

fn socket() -> UdpSocket {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_read_timeout(Some(DEADLINE)).unwrap();
    socket
}

fn receive(socket: &UdpSocket) -> Vec<u8> {
    let mut datagram = [0; 1500];
    let length = socket.recv(&mut datagram).unwrap();
    datagram[..length].to_vec()
}

#[test]
fn the_community_in_the_environment_is_used_for_requests_and_traps_and_never_printed() {
    let (folder, manager, receiver) = (Folder::new(), socket(), socket());
    let flags = format!("--listen 127.0.0.1:0 --snmp 127.0.0.1:0 --trap {}", receiver.local_addr().unwrap());
    let mut command = folder.command(&format!("serve line.toml --paused --no-db {flags}"));
    command.env("ATMSIM_COMMUNITY", "sesame");
    let server = Server::start(command);
    let get_sys_name = b"\x30\x29\x02\x01\x01\x04\x09sesame@s2\xa0\x19\x02\x01\x01\x02\x01\x00\x02\x01\x00\
                         \x30\x0e\x30\x0c\x06\x08\x2b\x06\x01\x02\x01\x01\x05\x00\x05\x00";
    manager.send_to(get_sys_name, server.next_line().strip_prefix("SNMP on udp:").unwrap()).unwrap();
    assert!(receive(&manager).ends_with(b"\x04\x02s2"));

    server.act("link=a-s1", "fail");
    assert!(!server.stop().stderr.contains("sesame"));
    let trap = receive(&receiver);
    assert!(trap.ends_with(b"\x04\x02s1") && trap.windows(6).any(|octets| octets == b"sesame"));
}

#[test]
fn flags_that_cannot_work_are_refused_before_anything_is_stored() {
    let (folder, taken) = (Folder::new(), socket());
    let address = taken.local_addr().unwrap();
    for (flags, cause) in [
        (&*format!("--snmp {address}"), "in use"),
        (&format!("--trap {address}"), "--snmp"),
        ("--snmp 161", "HOST:PORT"),
        ("--snmp 0.0.0.0:0", "ATMSIM_COMMUNITY"),
        ("--snmp 127.0.0.1:0 --trap 127.0.0.1:0", "port"),
        ("--snmp 127.0.0.1:0 --community=", "community"),
    ] {
        folder.refuses(&format!("serve line.toml --listen 127.0.0.1:0 {flags}"), &[cause]);
    }
    assert_eq!(folder.files(), ["line.toml"]);
}
