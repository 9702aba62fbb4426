//! A paused run with its agent, and just enough of a manager.

use std::net::UdpSocket;
use std::time::Duration;

use atmsim_atm::Network;
use atmsim_executor::{Executor, Scheduler};
use atmsim_runtime::{Handle, Mode, Run, Speed};
use atmsim_scenario::{Document, Span};
use atmsim_snmp::Agent;
use rasn::types::ObjectIdentifier;
use rasn_smi::v2::{ApplicationSyntax, ObjectSyntax, SimpleSyntax};
use rasn_snmp::v2::{BulkPdu, GetBulkRequest, GetRequest, Pdu, Pdus, VarBind, VarBindValue};
use rasn_snmp::v2c::Message;
use serde_json::{Value, json};
use tokio::runtime::{Builder, Runtime};

/// Only a hang reaches it.
const DEADLINE: Duration = Duration::from_secs(120);

/// Each switch's ports are numbered from west to east.
pub(crate) const LINE: &str = r#"
switch = [{ name = "s1" }, { name = "s2" }, { name = "s3" }]
terminal = [{ name = "a" }, { name = "b" }]
link = [{ ends = ["a", "s1"] }, { ends = ["s1", "s2"] }, { ends = ["s2", "s3"] }, { ends = ["s3", "b"] }]

[[connection]]
name = "c"
from = "a"
to = "b"
source = { kind = "cbr", rate = "1000cps", phase = "300us" }
"#;

pub(crate) struct Bench {
    runtime: Runtime,
    run: Handle,
    pub(crate) manager: UdpSocket,
    pub(crate) receivers: [UdpSocket; 2],
}

impl Bench {
    pub(crate) fn new(scenario: &str) -> Self {
        let scenario = Document::parse("test", scenario).unwrap().scenario().unwrap();
        let (network, executor) =
            (Network::new(&scenario).unwrap(), Executor::new(Scheduler::Window, 1).unwrap());
        let run = Run::open(&scenario, network, executor, None).unwrap();
        let (manager, receivers) = (socket(), [socket(), socket()]);
        let addresses = receivers.each_ref().map(|socket| socket.local_addr().unwrap().to_string());
        let agent = Agent::bind("127.0.0.1:0", "secret", &addresses).unwrap();
        manager.connect(agent.local_addr()).unwrap();
        let agent = agent.attach(&run);
        let (run, _) = run.serve(Mode::Paused, Speed::REAL_TIME);
        let serving = agent.serve(run.clone());
        std::thread::spawn(|| Builder::new_current_thread().enable_io().build().unwrap().block_on(serving));
        Self { runtime: Builder::new_current_thread().build().unwrap(), run, manager, receivers }
    }

    /// Written as in a scenario's `[[event]]`.
    pub(crate) fn command(&self, command: Value) {
        self.runtime.block_on(self.run.execute(serde_json::from_value(command).unwrap())).unwrap();
    }

    pub(crate) fn act(&self, dn: &str, action: &str) {
        self.command(json!({ "target": dn, "action": action }));
    }

    pub(crate) fn advance(&self, by: &str) {
        self.runtime.block_on(self.run.advance(by.parse::<Span>().unwrap().0)).unwrap();
    }

    pub(crate) fn exchange(&self, datagram: &[u8]) -> Vec<u8> {
        self.manager.send(datagram).unwrap();
        receive(&self.manager)
    }

    pub(crate) fn ask(&self, switch: &str, request: Pdus) -> Pdu {
        response(&self.exchange(&encode(&format!("secret@{switch}"), request)))
    }

    pub(crate) fn get(&self, switch: &str, names: &[&str]) -> Vec<String> {
        let reply = self.ask(switch, Pdus::GetRequest(GetRequest(pdu(names))));
        reply.variable_bindings.iter().map(|binding| shown(&binding.value)).collect()
    }

    /// Each object below `root`, as `INDEX = VALUE`.
    pub(crate) fn walk(&self, switch: &str, root: &str) -> Vec<String> {
        let (mut last, mut found, prefix) = (root.to_owned(), Vec::new(), name(root));
        loop {
            for binding in self.ask(switch, bulk(0, 1000, &[&last])).variable_bindings {
                let index = binding.name.strip_prefix(&prefix[..]);
                let Some(index) = index.filter(|_| binding.value != VarBindValue::EndOfMibView) else {
                    return found;
                };
                assert!(binding.name[..] > name(&last)[..], "a walk went backwards at {last}");
                found.push(format!("{} = {}", dotted(index), shown(&binding.value)));
                last = dotted(&binding.name);
            }
        }
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        self.run.stop();
    }
}

fn socket() -> UdpSocket {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_read_timeout(Some(DEADLINE)).unwrap();
    socket
}

pub(crate) fn receive(socket: &UdpSocket) -> Vec<u8> {
    let mut datagram = vec![0; 65_536];
    let length = socket.recv(&mut datagram).unwrap();
    datagram[..length].to_vec()
}

/// One that starts with a dot is below mib-2.
pub(crate) fn name(text: &str) -> ObjectIdentifier {
    let whole = if text.starts_with('.') { format!("1.3.6.1.2.1{text}") } else { text.to_owned() };
    ObjectIdentifier::new(whole.split('.').map(|arc| arc.parse().unwrap()).collect::<Vec<u32>>()).unwrap()
}

pub(crate) fn dotted(arcs: &[u32]) -> String {
    arcs.iter().map(u32::to_string).collect::<Vec<_>>().join(".")
}

pub(crate) fn pdu(names: &[&str]) -> Pdu {
    let bindings = names.iter().map(|text| VarBind { name: name(text), value: VarBindValue::Unspecified });
    Pdu { request_id: 7, error_status: 0, error_index: 0, variable_bindings: bindings.collect() }
}

pub(crate) fn bulk(non_repeaters: u32, max_repetitions: u32, names: &[&str]) -> Pdus {
    let Pdu { request_id, variable_bindings, .. } = pdu(names);
    Pdus::GetBulkRequest(GetBulkRequest(BulkPdu {
        request_id,
        non_repeaters,
        max_repetitions,
        variable_bindings,
    }))
}

pub(crate) fn encode(community: &str, data: Pdus) -> Vec<u8> {
    rasn::ber::encode(&Message { version: 1.into(), community: community.as_bytes().to_vec().into(), data })
        .unwrap()
}

pub(crate) fn response(datagram: &[u8]) -> Pdu {
    match rasn::ber::decode::<Message<Pdus>>(datagram).unwrap().data {
        Pdus::Response(response) => response.0,
        other => panic!("not a response: {other:?}"),
    }
}

/// Each binding as `NAME = VALUE`, with names as `name` takes them.
pub(crate) fn lines(pdu: &Pdu) -> Vec<String> {
    let line = |binding: &VarBind| format!("{} = {}", dotted(&binding.name), shown(&binding.value));
    pdu.variable_bindings.iter().map(|binding| line(binding).replace("1.3.6.1.2.1.", ".")).collect()
}

fn shown(value: &VarBindValue) -> String {
    use ObjectSyntax::{ApplicationWide, Simple};
    match value {
        VarBindValue::Value(Simple(SimpleSyntax::Integer(number))) => number.to_string(),
        VarBindValue::Value(Simple(SimpleSyntax::String(text))) => {
            format!("'{}'", str::from_utf8(text).unwrap())
        }
        VarBindValue::Value(Simple(SimpleSyntax::ObjectId(arcs))) => format!("oid {}", dotted(arcs)),
        VarBindValue::Value(ApplicationWide(ApplicationSyntax::Counter(count))) => {
            format!("counter32 {}", count.0)
        }
        VarBindValue::Value(ApplicationWide(ApplicationSyntax::BigCounter(count))) => {
            format!("counter64 {}", count.0)
        }
        VarBindValue::Value(ApplicationWide(ApplicationSyntax::Unsigned(level))) => {
            format!("gauge {}", level.0)
        }
        VarBindValue::Value(ApplicationWide(ApplicationSyntax::Ticks(time))) => format!("ticks {}", time.0),
        other => format!("{other:?}"),
    }
}
