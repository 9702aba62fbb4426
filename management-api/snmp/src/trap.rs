//! linkDown and linkUp (RFC 2863), and the receivers that they go to.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};

use rasn_snmp::v2::{Pdu, Pdus, Trap};

use crate::changes::Transition;
use crate::community::Community;
use crate::mib::interfaces::{ADMIN_STATUS, DESCR, IF_ENTRY, INDEX, OPER_STATUS};
use crate::mib::system::{NAME, SYSTEM, UP_TIME};
use crate::mib::value::{bind, identifier, integer, status, text, ticks};
use crate::protocol::encode;

const TRAP_OID: &[u32] = &[1, 3, 6, 1, 6, 3, 1, 1, 4, 1, 0];
const LINK_DOWN: &[u32] = &[1, 3, 6, 1, 6, 3, 1, 1, 5, 3];
const LINK_UP: &[u32] = &[1, 3, 6, 1, 6, 3, 1, 1, 5, 4];

pub(crate) struct Receiver {
    address: SocketAddr,
    /// Not connected, or a receiver that was away would cost the first trap after its return.
    socket: UdpSocket,
    sent: i32,
    is_failing: bool,
}

impl Receiver {
    pub(crate) fn new(address: SocketAddr) -> io::Result<Self> {
        let source: IpAddr = match (address.is_ipv4(), address.ip().is_loopback()) {
            (true, true) => Ipv4Addr::LOCALHOST.into(),
            (true, false) => Ipv4Addr::UNSPECIFIED.into(),
            (false, true) => Ipv6Addr::LOCALHOST.into(),
            (false, false) => Ipv6Addr::UNSPECIFIED.into(),
        };
        let socket = UdpSocket::bind((source, 0))?;
        socket.set_nonblocking(true)?;
        Ok(Self { address, socket, sent: 0, is_failing: false })
    }

    pub(crate) fn send(&mut self, community: &Community, transition: &Transition) {
        self.sent = self.sent % i32::MAX + 1;
        let Some(datagram) = encode(community.octets(), trap(self.sent, transition)) else { return };
        let outcome = self.socket.send_to(&datagram, self.address);
        if let (Err(error), false) = (&outcome, self.is_failing) {
            tracing::warn!("cannot send traps to {}: {error}", self.address);
        }
        self.is_failing = outcome.is_err();
    }
}

/// All switches send from one address, so the names of the link and the switch follow the standard objects.
fn trap(request_id: i32, Transition { time, switch, index, link, state }: &Transition) -> Pdus {
    let of_port = |column, value| bind(&[IF_ENTRY, &[column, *index]], value);
    let variable_bindings = vec![
        bind(&[SYSTEM, &[UP_TIME, 0]], ticks(*time)),
        bind(&[TRAP_OID], identifier(if state.is_up() { LINK_UP } else { LINK_DOWN })),
        of_port(INDEX, integer(*index)),
        of_port(ADMIN_STATUS, status(state.unlocked)),
        of_port(OPER_STATUS, status(state.is_up())),
        of_port(DESCR, text(link.as_str())),
        bind(&[SYSTEM, &[NAME, 0]], text(switch.as_str())),
    ];
    Pdus::Trap(Trap(Pdu { request_id, error_status: 0, error_index: 0, variable_bindings }))
}
