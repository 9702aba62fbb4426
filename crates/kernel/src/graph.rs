//! The wiring of a simulation, in the order that schedulers need.

use std::collections::BTreeSet;

use crate::{ActorId, Channel, Duration, NoLookahead};

pub(crate) struct Graph {
    /// Every channel without lookahead runs forwards in this order, so at one instant an actor has
    /// heard all that it will hear when its turn comes.
    pub(crate) order: Vec<ActorId>,
    /// By receiver, in order of rank.
    pub(crate) inputs: Vec<Vec<Channel>>,
    /// By sender, in order of output.
    pub(crate) outputs: Vec<Vec<Channel>>,
}

impl Graph {
    pub(crate) fn new(
        actors: Vec<ActorId>,
        names: &[String],
        channels: Vec<Channel>,
    ) -> Result<Self, NoLookahead> {
        let mut inputs = vec![Vec::new(); names.len()];
        let mut outputs = inputs.clone();
        for channel in channels {
            inputs[channel.to.0].push(channel);
            outputs[channel.from.0].push(channel);
        }
        for channels in &mut inputs {
            channels.sort_by_key(|channel| (&names[channel.from.0], channel.output));
        }

        let mut blockers: Vec<usize> = inputs.iter().map(|channels| instant(channels).count()).collect();
        let mut ready: BTreeSet<_> = actors.iter().copied().filter(|id| blockers[id.0] == 0).collect();
        let mut order = Vec::with_capacity(actors.len());
        while let Some(id) = ready.pop_first() {
            order.push(id);
            for channel in instant(&outputs[id.0]) {
                blockers[channel.to.0] -= 1;
                if blockers[channel.to.0] == 0 {
                    ready.insert(channel.to);
                }
            }
        }
        match actors.into_iter().find(|id| blockers[id.0] > 0) {
            None => Ok(Self { order, inputs, outputs }),
            Some(stuck) => {
                let cycle = cycle_behind(stuck, &inputs, &blockers);
                Err(NoLookahead(cycle.into_iter().map(|id| names[id.0].clone()).collect()))
            }
        }
    }
}

fn instant(channels: &[Channel]) -> impl Iterator<Item = &Channel> {
    channels.iter().filter(|channel| channel.lookahead == Duration::ZERO)
}

/// Walks back through blocked senders until one repeats.
fn cycle_behind(mut id: ActorId, inputs: &[Vec<Channel>], blockers: &[usize]) -> Vec<ActorId> {
    let mut walked = Vec::new();
    while !walked.contains(&id) {
        walked.push(id);
        id = instant(&inputs[id.0])
            .map(|channel| channel.from)
            .find(|from| blockers[from.0] > 0)
            .unwrap_or(id);
    }
    walked.push(id);
    walked.into_iter().skip_while(|&seen| seen != id).collect::<Vec<_>>().into_iter().rev().collect()
}
