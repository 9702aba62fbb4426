//! The agent's sockets, and its loop.

use std::io;
use std::net::{SocketAddr, ToSocketAddrs};

use atmsim_runtime::{Delivery, Handle, Run};
use tokio::net::UdpSocket;

use crate::cache::Cache;
use crate::changes::Changes;
use crate::community::{Community, DEFAULT_COMMUNITY, MAX_LENGTH};
use crate::mib::Mib;
use crate::protocol::{MAX_MESSAGE, Request};
use crate::trap::Receiver;

/// Why the agent cannot start. Each is a fault of an address or of the community, which none repeats.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BindError {
    #[error("cannot use {address:?} for SNMP: {reason}; write it as HOST:PORT, such as 127.0.0.1:1161")]
    Address { address: String, reason: String },
    #[error("cannot answer SNMP on {0}: the port is in use; choose another, or port 0 for any free one")]
    InUse(SocketAddr),
    #[error(
        "cannot answer SNMP on {0} with the community \"{DEFAULT_COMMUNITY}\", as other machines could reach it; \
         set ATMSIM_COMMUNITY"
    )]
    NeedsCommunity(SocketAddr),
    #[error("an SNMP community must be 1 to {MAX_LENGTH} characters of printable ASCII, without spaces")]
    UnusableCommunity,
    #[error("cannot use {address} for SNMP: {reason}")]
    Socket { address: SocketAddr, reason: io::Error },
}

/// A bound socket that does not yet answer. Requests wait in its buffer.
pub struct Agent {
    socket: std::net::UdpSocket,
    address: SocketAddr,
    community: Community,
    receivers: Vec<Receiver>,
}

/// An agent that knows the state in which its run starts.
pub struct Attached {
    agent: Agent,
    changes: Changes,
}

impl Agent {
    /// With the default community, `address` must be on loopback. Traps go to each of `receivers`.
    pub fn bind(address: &str, community: &str, receivers: &[String]) -> Result<Self, BindError> {
        let community = Community::new(community).ok_or(BindError::UnusableCommunity)?;
        let address = resolve(address)?;
        if community.is_default() && !address.ip().to_canonical().is_loopback() {
            return Err(BindError::NeedsCommunity(address));
        }
        let receivers = receivers.iter().map(|address| receiver(address)).collect::<Result<_, _>>()?;
        let failure = |reason: io::Error| match reason.kind() {
            io::ErrorKind::AddrInUse => BindError::InUse(address),
            _ => BindError::Socket { address, reason },
        };
        let socket = std::net::UdpSocket::bind(address).map_err(failure)?;
        socket.set_nonblocking(true).map_err(failure)?;
        Ok(Self { address: socket.local_addr().map_err(failure)?, socket, community, receivers })
    }

    /// The address in use, with the port that was picked if port 0 was asked for.
    pub fn local_addr(&self) -> SocketAddr {
        self.address
    }

    /// Takes the state of the links before the run's clock starts, so that every later change gets its trap.
    pub fn attach(self, run: &Run) -> Attached {
        Attached { changes: Changes::new(run.network(), run.scenario().warmup.0), agent: self }
    }
}

impl Attached {
    /// Answers requests and sends traps until the run has ended. Await it in a tokio runtime that has I/O
    /// enabled. It gives way only when it has nothing to do, so it is best alone on its thread.
    pub fn serve(self, run: Handle) -> impl Future<Output = io::Result<()>> + Send {
        // Now, and not when first polled. Earlier events give only the times of last change.
        let (mut events, known) = (run.subscribe(Some(0)), run.subscribe(None).position());
        let Self { agent: Agent { socket, community, mut receivers, .. }, mut changes } = self;
        async move {
            let socket = UdpSocket::from_std(socket)?;
            // One octet more shows that a datagram was too long.
            let (mut cache, mut datagram) = (Cache::default(), vec![0; MAX_MESSAGE + 1]);
            loop {
                let (mut delivered, received) = tokio::select! {
                    delivery = events.next() => (Some(delivery), None),
                    // An error here is about one datagram or one peer, never the socket.
                    received = socket.recv_from(&mut datagram) => (None, received.ok()),
                };
                // A reply takes account of all that happened before its request came.
                let latest = run.subscribe(None).position();
                while let Some(delivery) =
                    delivered.take().or_else(|| (events.position() < latest).then(|| events.try_next())?)
                {
                    if matches!(delivery, Delivery::Ended) {
                        return Ok(());
                    }
                    cache.forget_deleted(&delivery);
                    for transition in changes.follow(&run, &delivery, known).await {
                        receivers.iter_mut().for_each(|receiver| receiver.send(&community, &transition));
                    }
                }
                if let Some((length, peer)) = received
                    && let Some(request) = Request::decode(&datagram[..length])
                    && let Some(device) = community.admit(&request.community)
                    && let Some(switch) = cache.snapshot(&run, device).await
                    && let Some(reply) = request.answer(&Mib { switch, changes: &changes })
                {
                    // A manager that gets no reply asks again.
                    let _ = socket.send_to(&reply, peer).await;
                }
            }
        }
    }
}

fn receiver(text: &str) -> Result<Receiver, BindError> {
    let address = resolve(text)?;
    if address.port() == 0 || address.ip().is_unspecified() {
        let reason = "a trap needs a host and a port to go to".to_owned();
        return Err(BindError::Address { address: text.to_owned(), reason });
    }
    Receiver::new(address).map_err(|reason| BindError::Socket { address, reason })
}

/// IPv4 first, so that `localhost` means the same on every machine.
fn resolve(address: &str) -> Result<SocketAddr, BindError> {
    let failure = |reason: String| BindError::Address { address: address.to_owned(), reason };
    let found = address.to_socket_addrs().map_err(|error| failure(error.to_string()))?;
    found.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| failure("the name has no address".into()))
}
