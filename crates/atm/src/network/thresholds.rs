//! Judges a period's figures against the thresholds that objects have.

use std::collections::BTreeMap;

use atmsim_kernel::Time;
use atmsim_scenario::{Class, Dn, Name, Thresholds};

use super::alarms::{Active, name_of};
use super::figures::{self, Reading, ratio};
use super::monitor::Monitor;
use super::unjudged::WholePeriod;
use crate::control::{Condition, Control, Figure};
use crate::ids::{FlowId, Id};

fn limit_of(thresholds: &Thresholds, figure: Figure) -> Option<f64> {
    match figure {
        Figure::Clr => thresholds.clr,
        Figure::Delay => thresholds.delay.map(|delay| delay.0.seconds()),
        Figure::Cdv => thresholds.cdv.map(|cdv| cdv.0.seconds()),
        Figure::Blocking => thresholds.blocking,
        Figure::Utilisation => thresholds.utilisation,
    }
}

impl Monitor {
    pub(super) fn judge_period(&mut self, control: &Control, now: Time, period: &WholePeriod) {
        let links = control.topology.link_names.values().map(|&link| &control.topology.links[link].spec);
        let mut watched: BTreeMap<&Name, (&Thresholds, [f64; 2])> =
            links.filter_map(|link| Some((&link.name, (link.thresholds.as_ref()?, [0.0; 2])))).collect();
        for (link, tally) in &period.ports {
            // A link is as bad as its worse direction.
            if let Some((_, [clr, utilisation])) = watched.get_mut(link) {
                let port = figures::port(tally);
                *clr = clr.max(ratio(port.lost, port.sent + port.lost).unwrap_or(0.0));
                *utilisation = utilisation.max(port.utilisation);
            }
        }
        for (name, (thresholds, [clr, utilisation])) in watched {
            let figures = [(Figure::Clr, Some(clr)), (Figure::Utilisation, Some(utilisation))];
            self.judge(now, &Dn::ROOT.child(Class::Link, name), thresholds, &figures);
        }

        let connections = control
            .connections
            .values()
            .map(|c| (Class::Connection, &c.spec.name, &c.spec.thresholds, c.flow));
        let classes = control.calls.names.values().map(|&class| &control.calls.classes[class]);
        let calls = classes.map(|class| (Class::Calls, &class.spec.name, &class.spec.thresholds, class.flow));
        for (class, name, thresholds, flow) in connections.chain(calls) {
            if let Some(thresholds) = thresholds {
                self.judge(
                    now,
                    &Dn::ROOT.child(class, name),
                    thresholds,
                    &figures_of(&period.readings, flow),
                );
            }
        }
    }

    /// A figure without observations counts as zero.
    fn judge(&mut self, now: Time, dn: &Dn, thresholds: &Thresholds, figures: &[(Figure, Option<f64>)]) {
        for &(figure, value) in figures {
            let (Some(limit), value) = (limit_of(thresholds, figure), value.unwrap_or(0.0)) else { continue };
            let condition = Condition::Threshold(figure);
            match self.alarms.id_of(dn, condition) {
                Some(id) if value <= limit * (1.0 - thresholds.hysteresis) => self.clear(now, id),
                None if value > limit => {
                    let unit = if matches!(figure, Figure::Delay | Figure::Cdv) { "s" } else { "" };
                    let detail = format!(
                        "{} was {value:.3e}{unit}, above the threshold of {limit:e}{unit}",
                        name_of(figure)
                    );
                    let (dn, severity) = (dn.clone(), thresholds.severity);
                    self.raise(Active {
                        dn,
                        condition,
                        severity,
                        detail,
                        correlated_to: None,
                        raised: now,
                        acknowledged: None,
                    });
                }
                _ => {}
            }
        }
    }

    /// Clears the alarms of the thresholds that an object no longer has.
    pub(super) fn drop_thresholds(&mut self, now: Time, dn: &Dn, kept: Option<&Thresholds>) {
        self.clear_where(now, dn, |alarm| {
            matches!(alarm.condition, Condition::Threshold(figure) if kept.and_then(|kept| limit_of(kept, figure)).is_none())
        });
    }
}

fn figures_of(readings: &[Reading], flow: FlowId) -> [(Figure, Option<f64>); 4] {
    let reading = &readings[flow.index()];
    let (cells, calls) = (reading.cells(), reading.tally.calls);
    [
        (Figure::Clr, cells.clr),
        (Figure::Delay, cells.delay_s.mean),
        (Figure::Cdv, cells.cdv_s.peak_to_peak),
        (Figure::Blocking, ratio(calls.blocked, calls.offered)),
    ]
}
