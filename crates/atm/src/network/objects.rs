//! Managed objects as a manager reads them: the control actor's attributes, with the ledger's counters.

use atmsim_scenario::{Attributes, Dn};
use serde_json::{Value, json};

use super::Network;
use super::figures::{self, Reading};
use crate::Refusal;
use crate::control::Target;
use crate::ids::{HopId, Id};
use crate::report::Object;

impl Network {
    pub fn object(&self, dn: &Dn) -> Result<Object, Refusal> {
        let control = self.plane.control();
        let target = control.resolve(dn)?;
        let counters =
            if let Value::Object(counters) = self.counters(&target) { counters } else { Attributes::new() };
        Ok(Object {
            dn: dn.clone(),
            class: dn.class().name(),
            attributes: control.attributes(&target),
            counters,
        })
    }

    fn counters(&self, target: &Target) -> Value {
        let (plane, control) = (&self.plane, self.plane.control());
        let sent_and_lost = |hops: &mut dyn Iterator<Item = HopId>| {
            hops.map(|hop| plane.port_tally(hop))
                .fold((0, 0), |(sent, lost), port| (sent + port.sent, lost + port.lost))
        };
        match target {
            Target::Network => json!(self.ledger.figures(plane).totals),
            &Target::Node(node) => {
                let (sent, lost) = sent_and_lost(&mut control.topology.exits(node));
                json!({ "sent": sent, "lost": lost })
            }
            &Target::Link(link) => {
                let ((sent, _), (delivered, lost)) =
                    (sent_and_lost(&mut link.hops().into_iter()), plane.link_counts(link));
                json!({ "sent": sent, "delivered": delivered, "lost": lost })
            }
            &Target::Port(hop) => json!(figures::port(&plane.port_tally(hop))),
            Target::Connection(name) => {
                let flow = control.connections[name].flow;
                json!(self.ledger.read_flow(plane, flow).connection(&control.flows[flow]))
            }
            &Target::Calls(class) => {
                let flow = control.calls.classes[class].flow;
                json!(self.ledger.read_flow(plane, flow).calls(&control.flows[flow], self.has_cells()))
            }
            Target::Path(name) => {
                let flows: Vec<_> =
                    control.paths[name].channels.iter().map(|c| control.connections[c].flow).collect();
                let mut sum = Reading::default();
                // One pass over the network is cheaper than one along each of many channels.
                if flows.len() > 32 {
                    let (readings, _) = self.ledger.read_all(plane);
                    flows.iter().for_each(|flow| sum.add(&readings[flow.index()]));
                } else {
                    flows.iter().for_each(|&flow| sum.add(&self.ledger.read_flow(plane, flow)));
                }
                json!(sum.cells())
            }
            Target::CrossConnect(..) => Value::Null,
        }
    }
}
