//! Redundant on-demand software whose channels are attacked, cleansed and patched (Popov, 2017).

mod run;
mod system;

use crate::error::Result;
use crate::expr::Value;
use crate::math::estimate::Support;
use crate::math::random::Random;
use crate::math::term::Span;
use crate::model::drawing::{Drawing, TIMELINE};
use crate::model::simulation::{self, MAX_EVENTS, SAMPLING, Simulator};
use crate::model::{
    Arguments, Declaration, Fields, INTERVAL, Kind, Model, NON_NEGATIVE, POSITIVE, PROBABILITY,
    choices, measure, measures, parameter, parameters,
};
use run::Run;
use serde::Serialize;

pub struct Protection;

const MAX_CHANNELS: usize = 16;

choices!(
    enum Attack {
        Independent = "independent",
        Synchronised = "synchronised",
    }
);

choices!(
    enum PatchPolicy {
        None = "none",
        Immediate = "immediate",
        Deferred = "deferred",
    }
);

choices!(
    enum Releases {
        Shared = "shared",
        Separate = "separate",
    }
);

choices!(
    enum Weakened {
        All = "all",
        One = "one",
    }
);

choices!(
    enum Draw {
        EachRun = "each-run",
        Fixed = "fixed",
    }
);

parameters!(
    enum Param {
        Time = parameter("time", NON_NEGATIVE, "The mission time, in days."),
        Window = parameter("window", POSITIVE, "The days before `time` over which `pfd` is averaged.").or("50"),
        Channels = parameter("channels", Kind::Whole(1, MAX_CHANNELS as u64), "Channels in all.").or("2"),
        Needed =
            parameter("needed", Kind::Whole(1, MAX_CHANNELS as u64), "Channels that must answer a demand correctly.")
                .or("1"),
        Attack =
            parameter("attack", Attack::KIND, "Whether a success is repeated on the other channels.").or("independent"),
        SyncDelay =
            parameter("sync_delay", NON_NEGATIVE, "The days until it is repeated (delay_sync_attack).").or("0.05"),
        Success =
            parameter("success", PROBABILITY, "The chance that an attack on an unpatched channel succeeds.").or("1"),
        Activation = parameter(
            "activation",
            PROBABILITY,
            "The chance that a success activates each of its regions. Below 1, attacks succeed in part.",
        )
        .or("1"),
        RateIncrease = parameter(
            "rate_increase",
            NON_NEGATIVE,
            "What each patch's release adds to every attack rate (attackRateIncrease).",
        )
        .or("0.001"),
        Cleansing =
            parameter("cleansing", INTERVAL, "The days between cleansings (cleansing_interval); `inf` for none.")
                .or("inf"),
        Patching = parameter("patching", PatchPolicy::KIND, "When released patches are applied.").or("none"),
        Detection = parameter(
            "detection",
            PROBABILITY,
            "With deferred patching, the chance of noticing a compromise at an attack.",
        )
        .or("1"),
        Downtime =
            parameter("downtime", NON_NEGATIVE, "The days that one maintenance takes (upgrade_duration).").or("0.01"),
        ChannelPfd = parameter(
            "channel_pfd",
            Kind::Either(&[PROBABILITY, Kind::List(&PROBABILITY)]),
            "A clean channel's pfd, or each channel's (ch1_pfd, ch2_pfd).",
        )
        .or("0.002"),
        CommonPfd = parameter("common_pfd", PROBABILITY, "The part of it on which all channels fail.").or("0.0001"),
        Regions = parameter("regions", Kind::Whole(1, 4096), "Failure regions that attacks can activate.").or("100"),
        RegionSizeMin =
            parameter("region_size_min", PROBABILITY, "The least chance that a demand falls in a region (FR_size).")
                .or("0.0001"),
        RegionSizeMax = parameter("region_size_max", PROBABILITY, "The greatest such chance.").or("0.0002"),
        AttackKinds = parameter(
            "attack_kinds",
            Kind::Either(&[Kind::Whole(1, 1000), Kind::List(&Kind::Whole(1, 1000))]),
            "Kinds of attack on a channel, or on each (demand_types).",
        )
        .or("10"),
        AttackRateMin =
            parameter("attack_rate_min", NON_NEGATIVE, "The least daily rate of a kind (demand_rates).").or("0.01"),
        AttackRateMax = parameter("attack_rate_max", NON_NEGATIVE, "The greatest daily rate of a kind.").or("0.07"),
        MaxRegions = parameter(
            "max_regions",
            Kind::Whole(1, 4096),
            "The most regions that one kind activates (m_demand_max_FRs).",
        )
        .or("10"),
        DemandRate = parameter("demand_rate", NON_NEGATIVE, "Normal demands a day (normal_demands_rate).").or("1"),
        PatchRate = parameter("patch_rate", NON_NEGATIVE, "Patches released a day (patchingInterval).").or("0.15"),
        PatchSuccessFactor = parameter(
            "patch_success_factor",
            PROBABILITY,
            "What a patch multiplies the chance of success by (attackSProb_reduction).",
        )
        .or("0.95"),
        PatchChannelFactor = parameter(
            "patch_channel_factor",
            PROBABILITY,
            "What it multiplies its channel's pfd by (patch_ch_pfd_reduction).",
        )
        .or("0.9"),
        PatchCommonFactor = parameter(
            "patch_common_factor",
            PROBABILITY,
            "What it multiplies the common pfd by (patch_CC_pfd_reduction).",
        )
        .or("0.95"),
        Releases = parameter("releases", Releases::KIND, "Whether a release is for all channels, or each has its own.")
            .or("shared"),
        PatchWeakens = parameter(
            "patch_weakens",
            Weakened::KIND,
            "Whether a patch weakens every kind of attack, or one at random.",
        )
        .or("all"),
        Draw =
            parameter("draw", Draw::KIND, "Whether each run draws its own regions and attacks, or all use one draw.")
                .or("each-run"),
    }
);

measures!(
    enum Metric {
        Pfd = measure(
            "pfd",
            "The system's mean probability of failure on demand over the last `window` days before `time`.",
        ),
        Survival = measure(
            "survival",
            "The probability that no demand fails up to `time`.",
        ),
        Timeline = TIMELINE,
    }
);

static DECLARATION: Declaration = Declaration {
    name: "protection",
    summary: "redundant on-demand software whose channels are attacked, cleansed and patched",
    parameters: Param::DECLARED,
    groups: &[SAMPLING],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};

#[derive(Clone, Copy, PartialEq, Serialize)]
enum Patching {
    None,
    Immediate,
    /// With the chance of detection.
    Deferred(f64),
}

#[derive(Serialize)]
struct Settings {
    needed: usize,
    /// The delay of a repeated attack, if attacks are synchronised.
    echo: Option<f64>,
    success: f64,
    activation: f64,
    rate_increase: f64,
    cleansing: f64,
    patching: Patching,
    downtime: f64,
    /// For each channel.
    channel_pfd: Vec<f64>,
    kinds: Vec<usize>,
    common_pfd: f64,
    regions: usize,
    region_size: [f64; 2],
    attack_rate: [f64; 2],
    max_regions: usize,
    patch_rate: f64,
    success_factor: f64,
    channel_factor: f64,
    common_factor: f64,
    separate_releases: bool,
    weakens_one: bool,
    /// The seed of the one system that all runs use, if they do.
    fixed_draw: Option<u64>,
}

impl Settings {
    fn read(point: &dyn Arguments) -> Result<Self> {
        let channels = point.whole(Param::Channels)?;
        let ordered = |small: Param, large: Param| {
            let (low, high) = (point.number(small)?, point.number(large)?);
            let error = || {
                invalid!(
                    "`{}` = {low} must not be above `{}` = {high}",
                    point.name(small),
                    point.name(large)
                )
                .at(&point.place(small))
                .at(&point.place(large))
            };
            if low <= high {
                Ok([low, high])
            } else {
                Err(error())
            }
        };
        let each_channel = |key: Param| match point.value(key)? {
            Value::List(list) if list.len() != channels => Err(invalid!(
                "`{}` has {} values for {channels} channels",
                point.name(key),
                list.len()
            )
            .at(&point.place(key))),
            value => value
                .items()
                .iter()
                .cycle()
                .take(channels)
                .map(Value::number)
                .collect::<Result<Vec<_>>>(),
        };
        let settings = Self {
            needed: ordered(Param::Needed, Param::Channels)?[0] as usize,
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
                PatchPolicy::Deferred => Patching::Deferred(point.number(Param::Detection)?),
            },
            downtime: point.number(Param::Downtime)?,
            channel_pfd: each_channel(Param::ChannelPfd)?,
            kinds: each_channel(Param::AttackKinds)?
                .into_iter()
                .map(|kinds| kinds as usize)
                .collect(),
            common_pfd: point.number(Param::CommonPfd)?,
            regions: point.whole(Param::Regions)?,
            region_size: ordered(Param::RegionSizeMin, Param::RegionSizeMax)?,
            attack_rate: ordered(Param::AttackRateMin, Param::AttackRateMax)?,
            max_regions: ordered(Param::MaxRegions, Param::Regions)?[0] as usize,
            patch_rate: point.number(Param::PatchRate)?,
            success_factor: point.number(Param::PatchSuccessFactor)?,
            channel_factor: point.number(Param::PatchChannelFactor)?,
            common_factor: point.number(Param::PatchCommonFactor)?,
            separate_releases: matches!(point.choice(Param::Releases)?, Releases::Separate),
            weakens_one: matches!(point.choice(Param::PatchWeakens)?, Weakened::One),
            fixed_draw: matches!(point.choice(Param::Draw)?, Draw::Fixed)
                .then_some(point.work().seed),
        };
        let (key, problem) = if settings
            .channel_pfd
            .iter()
            .any(|&own| own < settings.common_pfd)
        {
            (
                Param::CommonPfd,
                "`common_pfd` must not be above `channel_pfd`, of which it is a part",
            )
        } else if settings.regions as f64 * settings.region_size[1] > 1.0 {
            (
                Param::RegionSizeMax,
                "the regions do not overlap, so `regions` times `region_size_max` must not be above 1",
            )
        } else if settings.echo.is_some()
            && settings
                .kinds
                .iter()
                .any(|&kinds| kinds != settings.kinds[0])
        {
            (
                Param::AttackKinds,
                "under synchronised attack all channels have the same kinds, so `attack_kinds` is one number",
            )
        } else {
            return Ok(settings);
        };
        Err(invalid!("{problem}").at(&point.place(key)))
    }

    fn channels(&self) -> usize {
        self.kinds.len()
    }

    /// Roughly how many events a run of this length has.
    fn events(&self, time: f64) -> f64 {
        let attack_rate = self.attack_rate[1] + self.rate_increase * self.patch_rate * time / 2.0;
        time * (self.kinds.iter().sum::<usize>() as f64 * attack_rate
            + 2.0 * self.channels() as f64 * (1.0 / self.cleansing + self.patch_rate))
    }
}

#[derive(Serialize)]
struct Mission {
    settings: Settings,
    demand_rate: f64,
    /// The moments at which ∫pfd is read, in rising order.
    checkpoints: Vec<f64>,
    /// For each time, the checkpoints at which its window starts and ends.
    windows: Vec<[usize; 2]>,
}

impl Simulator for Mission {
    type Scratch = (run::State, Vec<[f64; 3]>);

    fn outputs(&self) -> Vec<Support> {
        vec![Support::NonNegative; 2 * self.windows.len()]
    }

    fn possible(&self, output: usize, seen: f64) -> Span {
        let (time, settings) = (
            self.checkpoints[self.windows[output / 2][1]],
            &self.settings,
        );
        let is_quiet =
            time == 0.0 || (settings.attack_rate == [0.0; 2] && settings.patch_rate == 0.0);
        let is_never_down = settings.cleansing.is_infinite() && settings.patching == Patching::None;
        let worst_pfd = settings.channel_pfd.iter().sum::<f64>()
            + settings.regions as f64 * settings.region_size[1];
        match output % 2 {
            _ if is_quiet => Span::exactly(seen),
            0 if is_never_down => Span {
                low: 0.0,
                high: worst_pfd.min(1.0),
            },
            _ => Span::UNIT,
        }
    }

    fn scratch(&self) -> Self::Scratch {
        (
            run::State::new(&self.settings),
            vec![[0.0; 3]; self.checkpoints.len()],
        )
    }

    fn run(
        &self,
        (state, readings): &mut Self::Scratch,
        random: &mut Random,
        outputs: &mut [f64],
    ) -> Result<u64> {
        let mut run = Run::new(&self.settings, state, random);
        for (reading, &moment) in readings.iter_mut().zip(&self.checkpoints) {
            *reading = run.advance(moment, &mut |_, _, _| {});
        }
        for (&[start, end], outputs) in self.windows.iter().zip(outputs.chunks_mut(2)) {
            let (length, [area, residue, pfd]) = (
                self.checkpoints[end] - self.checkpoints[start],
                readings[end],
            );
            // The mean of exp(−∫ rate · pfd) has far less variance than a count of failed demands.
            outputs[0] = if length > 0.0 {
                ((area - readings[start][0] + (residue - readings[start][1])) / length).max(0.0)
            } else {
                pfd
            };
            outputs[1] = libm::exp(-self.demand_rate * (area + residue));
        }
        Ok(run.events)
    }
}

/// The first run, channel by channel.
fn timeline(settings: &Settings, time: f64, seed: u64) -> Result<Value> {
    let (mut state, mut random, mut changes) =
        (run::State::new(settings), Random::new(seed, 0), Vec::new());
    Run::new(settings, &mut state, &mut random).advance(time, &mut |channel, moment, what| {
        changes.push((channel, moment, what))
    });
    let mut drawing = Drawing::default();
    for channel in 0..settings.channels() {
        let (lane, mut since, mut condition) =
            (format!("channel {}", channel + 1), 0.0, run::CLEAN);
        for &(_, moment, what) in changes
            .iter()
            .filter(|change| change.0 == channel)
            .chain([&(channel, time, "")])
        {
            if [run::ATTACK, run::RELEASE].contains(&what) {
                drawing.span(&lane, moment, moment, what)?;
            } else if what != condition {
                if since < moment {
                    drawing.span(&lane, since, moment, condition)?;
                }
                (since, condition) = (moment, what);
            }
        }
    }
    Ok(drawing.finish())
}

impl Model for Protection {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn simulates(&self, _: &dyn Arguments) -> Result<bool> {
        Ok(true)
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let metric = Metric::ALL[measure];
        let (settings, time, window) = (
            Settings::read(point)?,
            point.number(Param::Time)?,
            point.number(Param::Window)?,
        );
        let limit = if metric == Metric::Timeline {
            1e5
        } else {
            MAX_EVENTS as f64
        };
        if settings.events(time) > limit {
            return Err(invalid!(
                "one run would have about {:.0e} events, past the limit of {limit}",
                settings.events(time)
            )
            .at(&point.place(Param::Time)));
        }
        if metric == Metric::Timeline {
            return timeline(&settings, time, point.work().seed);
        }
        let (mut times, position) = simulation::observation_times(point, time);
        times.retain(|&time| settings.events(time) <= limit);
        let ends = |time: &f64| [(time - window).max(0.0), *time];
        let mut checkpoints: Vec<f64> = times.iter().flat_map(ends).collect();
        checkpoints.sort_by(f64::total_cmp);
        checkpoints.dedup();
        let windows = times
            .iter()
            .map(|time| ends(time).map(|end| checkpoints.partition_point(|&moment| moment < end)))
            .collect();
        let mission = Mission {
            settings,
            demand_rate: point.number(Param::DemandRate)?,
            checkpoints,
            windows,
        };
        simulation::estimate(
            point,
            &mission,
            2 * position + usize::from(metric == Metric::Survival),
        )
    }
}
