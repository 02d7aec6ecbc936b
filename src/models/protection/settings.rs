//! What a point's parameters say of the channels, the attacks and the maintenance.

use super::declaration::{Attack, Draw, Param, PatchPolicy, Releases, Weakened};
use crate::error::Result;
use crate::expr::Value;
use crate::model::{Arguments, Fields};
use serde::Serialize;

#[derive(Clone, Copy, PartialEq, Serialize)]
pub enum Patching {
    None,
    Immediate,
    Deferred { detection: f64 },
}

/// Two parameters, of which the first is not above the second.
#[derive(Clone, Copy, Serialize)]
pub struct Ordered {
    pub low: f64,
    pub high: f64,
}

impl Ordered {
    fn read(small: Param, large: Param, point: &dyn Arguments) -> Result<Self> {
        let low = point.number(small)?;
        let high = point.number(large)?;
        if low <= high {
            return Ok(Self { low, high });
        }
        Err(invalid!(
            "`{}` = {low} must not be above `{}` = {high}",
            point.name(small),
            point.name(large)
        )
        .at(&point.place(small))
        .at(&point.place(large)))
    }
}

/// A number for each channel, from a list of them or from one for all.
fn each_channel(key: Param, channels: usize, point: &dyn Arguments) -> Result<Vec<f64>> {
    let value = point.value(key)?;
    if let Value::List(list) = &value
        && list.len() != channels
    {
        return Err(invalid!(
            "`{}` has {} values for {channels} channels",
            point.name(key),
            list.len()
        )
        .at(&point.place(key)));
    }
    value
        .items()
        .iter()
        .cycle()
        .take(channels)
        .map(Value::number)
        .collect()
}

#[derive(Serialize)]
pub struct Settings {
    pub needed: usize,
    /// The delay of a repeated attack, if attacks are synchronised.
    pub echo: Option<f64>,
    pub success: f64,
    pub activation: f64,
    pub rate_increase: f64,
    pub cleansing: f64,
    pub patching: Patching,
    pub downtime: f64,
    /// For each channel.
    pub channel_pfd: Vec<f64>,
    /// For each channel, the number of kinds of attack on it.
    pub kinds: Vec<usize>,
    pub common_pfd: f64,
    pub regions: usize,
    pub region_size: Ordered,
    pub attack_rate: Ordered,
    pub max_regions: usize,
    pub patch_rate: f64,
    pub success_factor: f64,
    pub channel_factor: f64,
    pub common_factor: f64,
    pub releases: Releases,
    pub weakened: Weakened,
    /// The seed of the one system that all runs use, if they do.
    pub fixed_draw: Option<u64>,
}

impl Settings {
    pub fn read(point: &dyn Arguments) -> Result<Self> {
        let channels = point.whole(Param::Channels)?;
        let settings = Self {
            needed: Ordered::read(Param::Needed, Param::Channels, point)?.low as usize,
            echo: match point.choice(Param::Attack)? {
                Attack::Independent => None,
                Attack::Synchronised => Some(point.number(Param::SyncDelay)?),
            },
            success: point.number(Param::Success)?,
            activation: point.number(Param::Activation)?,
            rate_increase: point.number(Param::RateIncrease)?,
            cleansing: point.number(Param::Cleansing)?,
            patching: match point.choice(Param::Patching)? {
                PatchPolicy::None => Patching::None,
                PatchPolicy::Immediate => Patching::Immediate,
                PatchPolicy::Deferred => Patching::Deferred {
                    detection: point.number(Param::Detection)?,
                },
            },
            downtime: point.number(Param::Downtime)?,
            channel_pfd: each_channel(Param::ChannelPfd, channels, point)?,
            kinds: each_channel(Param::AttackKinds, channels, point)?
                .into_iter()
                .map(|kinds| kinds as usize)
                .collect(),
            common_pfd: point.number(Param::CommonPfd)?,
            regions: point.whole(Param::Regions)?,
            region_size: Ordered::read(Param::RegionSizeMin, Param::RegionSizeMax, point)?,
            attack_rate: Ordered::read(Param::AttackRateMin, Param::AttackRateMax, point)?,
            max_regions: Ordered::read(Param::MaxRegions, Param::Regions, point)?.low as usize,
            patch_rate: point.number(Param::PatchRate)?,
            success_factor: point.number(Param::PatchSuccessFactor)?,
            channel_factor: point.number(Param::PatchChannelFactor)?,
            common_factor: point.number(Param::PatchCommonFactor)?,
            releases: point.choice(Param::Releases)?,
            weakened: point.choice(Param::PatchWeakens)?,
            fixed_draw: match point.choice(Param::Draw)? {
                Draw::EachRun => None,
                Draw::Fixed => Some(point.work().seed),
            },
        };
        settings.check(point)?;
        Ok(settings)
    }

    /// Refuses values that contradict one another.
    fn check(&self, point: &dyn Arguments) -> Result<()> {
        if self.channel_pfd.iter().any(|&own| own < self.common_pfd) {
            return Err(invalid!(
                "`common_pfd` must not be above `channel_pfd`, of which it is a part"
            )
            .at(&point.place(Param::CommonPfd)));
        }
        if self.greatest_total_size() > 1.0 {
            return Err(invalid!(
                "the regions do not overlap, so `regions` times `region_size_max` must not be \
                 above 1"
            )
            .at(&point.place(Param::RegionSizeMax)));
        }
        if self.echo.is_some() && self.kinds.iter().any(|&kinds| kinds != self.kinds[0]) {
            return Err(invalid!(
                "under synchronised attack all channels have the same kinds, so `attack_kinds` is \
                 one number"
            )
            .at(&point.place(Param::AttackKinds)));
        }
        Ok(())
    }

    pub fn channels(&self) -> usize {
        self.kinds.len()
    }

    /// The most that all regions together can add to a pfd.
    pub fn greatest_total_size(&self) -> f64 {
        self.regions as f64 * self.region_size.high
    }

    /// Roughly how many events a run of this length has.
    pub fn events(&self, time: f64) -> f64 {
        let mean_increase = self.rate_increase * self.patch_rate * time / 2.0;
        let kinds: usize = self.kinds.iter().sum();
        let attacks = kinds as f64 * (self.attack_rate.high + mean_increase);
        // A maintenance is two events: its start and its end.
        let maintenance = 2.0 * self.channels() as f64 * (1.0 / self.cleansing + self.patch_rate);
        time * (attacks + maintenance)
    }
}
