//! The operations of RFC 3416, section 4.2: a datagram in, a datagram out.

use rasn::types::{ObjectIdentifier, OctetString};
use rasn_snmp::v2::{BulkPdu, Pdu, Pdus, Response, VarBind, VarBindValue};
use rasn_snmp::v2c::Message;

use crate::mib::Mib;

/// Octets, in a request or a reply.
pub(crate) const MAX_MESSAGE: usize = 8192;
/// What one Ethernet frame carries, so that a bulk reply is never fragmented.
const MAX_BULK_REPLY: usize = 1472;
/// Three lengths enclose the bindings, and each may grow by two octets as they are added.
const LENGTH_GROWTH: usize = 6;
/// In an object's name (RFC 2578, section 3.5).
const MAX_ARCS: usize = 128;
const VERSION_2C: u8 = 1;

pub(crate) struct Request {
    pub(crate) community: OctetString,
    id: i32,
    operation: Operation,
    bindings: Vec<VarBind>,
}

enum Operation {
    Get,
    GetNext,
    GetBulk { non_repeaters: usize, repetitions: usize },
    Set,
}

impl Request {
    /// `None` for all but a well-formed SNMPv2c request. The decoder bounds its own depth.
    pub(crate) fn decode(datagram: &[u8]) -> Option<Self> {
        if datagram.len() > MAX_MESSAGE {
            return None;
        }
        let (message, rest) = rasn::ber::decode_with_remainder::<Message<Pdus>>(datagram).ok()?;
        let plain = |operation, pdu: Pdu| (pdu.request_id, operation, pdu.variable_bindings);
        let (id, operation, bindings) = match message.data {
            Pdus::GetRequest(request) => plain(Operation::Get, request.0),
            Pdus::GetNextRequest(request) => plain(Operation::GetNext, request.0),
            Pdus::SetRequest(request) => plain(Operation::Set, request.0),
            Pdus::GetBulkRequest(request) => {
                let BulkPdu { request_id, non_repeaters, max_repetitions, variable_bindings } = request.0;
                let (non_repeaters, repetitions) = (non_repeaters as usize, max_repetitions as usize);
                (request_id, Operation::GetBulk { non_repeaters, repetitions }, variable_bindings)
            }
            _ => return None,
        };
        let is_sound = rest.is_empty()
            && message.version == VERSION_2C.into()
            && bindings.iter().all(|binding| binding.name.len() <= MAX_ARCS);
        is_sound.then_some(Self { community: message.community, id, operation, bindings })
    }

    pub(crate) fn answer(&self, mib: &Mib) -> Option<Vec<u8>> {
        let names = self.bindings.iter().map(|binding| &binding.name);
        let success = |bindings| self.reply(Pdu::ERROR_STATUS_NO_ERROR, 0, bindings);
        let reply = match self.operation {
            Operation::Get => {
                success(names.map(|name| VarBind { name: name.clone(), value: mib.get(name) }).collect())
            }
            Operation::GetNext => success(names.map(|name| successor(mib, name)).collect()),
            Operation::GetBulk { non_repeaters, repetitions } => {
                success(self.bulk(mib, non_repeaters, repetitions)?)
            }
            Operation::Set if self.bindings.is_empty() => success(Vec::new()),
            Operation::Set => self.reply(Pdu::ERROR_STATUS_NOT_WRITABLE, 1, self.bindings.clone()),
        }?;
        if reply.len() > MAX_MESSAGE {
            self.reply(Pdu::ERROR_STATUS_TOO_BIG, 0, Vec::new())
        } else {
            Some(reply)
        }
    }

    /// As many bindings as fit, and always the first, so that a walk gains ground.
    fn bulk(&self, mib: &Mib, non_repeaters: usize, repetitions: usize) -> Option<Vec<VarBind>> {
        let singles = non_repeaters.min(self.bindings.len());
        let width = self.bindings.len() - singles;
        let mut size = self.reply(0, 0, Vec::new())?.len() + LENGTH_GROWTH;
        let mut found: Vec<VarBind> = Vec::new();
        for place in 0..width.saturating_mul(repetitions).saturating_add(singles) {
            let before = self.bindings.get(place).unwrap_or_else(|| &found[place - width]);
            let binding = successor(mib, &before.name);
            size += rasn::ber::encode(&binding).ok()?.len();
            if size > MAX_BULK_REPLY && place > 0 {
                break;
            }
            found.push(binding);
            let ends_a_row = place >= singles && (found.len() - singles).is_multiple_of(width);
            let is_past_the_end = |binding: &VarBind| binding.value == VarBindValue::EndOfMibView;
            if ends_a_row && found[found.len() - width..].iter().all(is_past_the_end) {
                break;
            }
        }
        Some(found)
    }

    fn reply(&self, error_status: u32, error_index: u32, variable_bindings: Vec<VarBind>) -> Option<Vec<u8>> {
        let pdu = Pdu { request_id: self.id, error_status, error_index, variable_bindings };
        encode(&self.community, Pdus::Response(Response(pdu)))
    }
}

fn successor(mib: &Mib, name: &ObjectIdentifier) -> VarBind {
    mib.next(name).unwrap_or_else(|| VarBind { name: name.clone(), value: VarBindValue::EndOfMibView })
}

pub(crate) fn encode(community: &[u8], data: Pdus) -> Option<Vec<u8>> {
    rasn::ber::encode(&Message { version: VERSION_2C.into(), community: community.to_vec().into(), data })
        .ok()
}
