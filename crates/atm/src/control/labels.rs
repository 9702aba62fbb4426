//! The VPIs and VCIs of one direction of a link, or of one virtual path.

use serde::{Deserialize, Serialize};

use crate::ids::Pool;
use crate::message::Label;

/// VCIs below this are reserved (ITU-T I.361).
const FIRST_VCI: usize = 32;
const CHANNELS_PER_PATH: usize = (1 << 16) - FIRST_VCI;
const UNI_VPI_BITS: u32 = 8;
const NNI_VPI_BITS: u32 = 12;

/// The VCIs of a virtual path.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Vcis(Pool);

impl Vcis {
    pub(crate) fn free(&self) -> usize {
        CHANNELS_PER_PATH - self.0.in_use()
    }

    pub(crate) fn is_unused(&self) -> bool {
        self.0.in_use() == 0
    }

    pub(crate) fn take(&mut self) -> u16 {
        (FIRST_VCI + self.0.take()) as u16
    }

    pub(crate) fn give_back(&mut self, vci: u16) {
        self.0.give_back(usize::from(vci) - FIRST_VCI);
    }
}

/// Channels that ride no path use VPI 0, and take further VPIs only when that is full.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Labels {
    vpi_count: usize,
    vpis: Pool,
    channel_vpis: Vec<u16>,
    channels: Pool,
}

impl Labels {
    /// A link with a terminal at either end is a UNI, and any other an NNI.
    pub(crate) fn new(is_uni: bool) -> Self {
        let mut vpis = Pool::default();
        let channel_vpis = vec![vpis.take() as u16];
        let vpi_count = 1 << if is_uni { UNI_VPI_BITS } else { NNI_VPI_BITS };
        Self { vpi_count, vpis, channel_vpis, channels: Pool::default() }
    }

    pub(crate) fn free_paths(&self) -> usize {
        self.vpi_count - self.vpis.in_use()
    }

    pub(crate) fn free_channels(&self) -> usize {
        (self.channel_vpis.len() + self.free_paths()) * CHANNELS_PER_PATH - self.channels.in_use()
    }

    /// What would be left for channels if a path took a VPI.
    pub(crate) fn free_channels_beside_a_path(&self) -> usize {
        self.free_channels() - self.free_paths().min(1) * CHANNELS_PER_PATH
    }

    pub(crate) fn take_path(&mut self) -> u16 {
        self.vpis.take() as u16
    }

    pub(crate) fn give_back_path(&mut self, vpi: u16) {
        self.vpis.give_back(vpi.into());
    }

    pub(crate) fn take_channel(&mut self) -> Label {
        let number = self.channels.take();
        if number / CHANNELS_PER_PATH == self.channel_vpis.len() {
            let vpi = self.take_path();
            self.channel_vpis.push(vpi);
        }
        Label {
            vpi: self.channel_vpis[number / CHANNELS_PER_PATH],
            vci: (FIRST_VCI + number % CHANNELS_PER_PATH) as u16,
        }
    }

    pub(crate) fn give_back_channel(&mut self, Label { vpi, vci }: Label) {
        let path = self.channel_vpis.iter().take_while(|&&other| other != vpi).count();
        self.channels.give_back(path * CHANNELS_PER_PATH + usize::from(vci) - FIRST_VCI);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn channels_spill_past_the_last_vci_into_a_vpi_that_no_path_has() {
        let mut labels = Labels::new(true);
        assert_eq!(labels.take_path(), 1);
        let taken: Vec<Label> = (0..65_505).map(|_| labels.take_channel()).collect();
        let expected = [(0, 32), (0, 65_535), (2, 32)].map(|(vpi, vci)| Label { vpi, vci });
        assert_eq!([taken[0], taken[65_503], taken[65_504]], expected);
        assert_eq!(labels.free_paths(), 253);
        labels.give_back_channel(expected[2]);
        assert_eq!(labels.take_channel(), expected[2]);
    }
}
