//! The parameters and measures. The defaults are the paper's Table I, whose names are in brackets.

use crate::model::drawing::TIMELINE;
use crate::model::simulation::SAMPLING;
use crate::model::{
    Declaration, INTERVAL, Kind, NON_NEGATIVE, POSITIVE, PROBABILITY, choices, measure, measures,
    parameter, parameters,
};
use serde::Serialize;

pub const MAX_CHANNELS: usize = 16;

choices!(
    pub enum Attack {
        Independent = "independent",
        Synchronised = "synchronised",
    }
);

choices!(
    pub enum PatchPolicy {
        None = "none",
        Immediate = "immediate",
        Deferred = "deferred",
    }
);

choices!(
    #[derive(Serialize)]
    pub enum Releases {
        Shared = "shared",
        Separate = "separate",
    }
);

choices!(
    #[derive(Serialize)]
    pub enum Weakened {
        All = "all",
        One = "one",
    }
);

choices!(
    pub enum Draw {
        EachRun = "each-run",
        Fixed = "fixed",
    }
);

parameters!(
    pub enum Param {
        Time = parameter("time", NON_NEGATIVE, "The mission time, in days."),
        Window = parameter(
            "window",
            POSITIVE,
            "The days before `time` over which `pfd` is averaged.",
        )
        .or("50"),
        Channels = parameter(
            "channels",
            Kind::Whole(1, MAX_CHANNELS as u64),
            "Channels in all.",
        )
        .or("2"),
        Needed = parameter(
            "needed",
            Kind::Whole(1, MAX_CHANNELS as u64),
            "Channels that must answer a demand correctly.",
        )
        .or("1"),
        Attack = parameter(
            "attack",
            Attack::KIND,
            "Whether a success is repeated on the other channels.",
        )
        .or("independent"),
        SyncDelay = parameter(
            "sync_delay",
            NON_NEGATIVE,
            "The days until it is repeated (delay_sync_attack).",
        )
        .or("0.05"),
        Success = parameter(
            "success",
            PROBABILITY,
            "The chance that an attack on an unpatched channel succeeds.",
        )
        .or("1"),
        Activation = parameter(
            "activation",
            PROBABILITY,
            "The chance that a success activates each of its regions. Below 1, attacks succeed \
             in part.",
        )
        .or("1"),
        RateIncrease = parameter(
            "rate_increase",
            NON_NEGATIVE,
            "What each patch's release adds to every attack rate (attackRateIncrease).",
        )
        .or("0.001"),
        Cleansing = parameter(
            "cleansing",
            INTERVAL,
            "The days between cleansings (cleansing_interval); `inf` for none.",
        )
        .or("inf"),
        Patching = parameter(
            "patching",
            PatchPolicy::KIND,
            "When released patches are applied.",
        )
        .or("none"),
        Detection = parameter(
            "detection",
            PROBABILITY,
            "With deferred patching, the chance of noticing a compromise at an attack.",
        )
        .or("1"),
        Downtime = parameter(
            "downtime",
            NON_NEGATIVE,
            "The days that one maintenance takes (upgrade_duration).",
        )
        .or("0.01"),
        ChannelPfd = parameter(
            "channel_pfd",
            Kind::Either(&[PROBABILITY, Kind::List(&PROBABILITY)]),
            "A clean channel's pfd, or each channel's (ch1_pfd, ch2_pfd).",
        )
        .or("0.002"),
        CommonPfd = parameter(
            "common_pfd",
            PROBABILITY,
            "The part of it on which all channels fail.",
        )
        .or("0.0001"),
        Regions = parameter(
            "regions",
            Kind::Whole(1, 4096),
            "Failure regions that attacks can activate.",
        )
        .or("100"),
        RegionSizeMin = parameter(
            "region_size_min",
            PROBABILITY,
            "The least chance that a demand falls in a region (FR_size).",
        )
        .or("0.0001"),
        RegionSizeMax =
            parameter("region_size_max", PROBABILITY, "The greatest such chance.").or("0.0002"),
        AttackKinds = parameter(
            "attack_kinds",
            Kind::Either(&[Kind::Whole(1, 1000), Kind::List(&Kind::Whole(1, 1000))]),
            "Kinds of attack on a channel, or on each (demand_types).",
        )
        .or("10"),
        AttackRateMin = parameter(
            "attack_rate_min",
            NON_NEGATIVE,
            "The least daily rate of a kind (demand_rates).",
        )
        .or("0.01"),
        AttackRateMax = parameter(
            "attack_rate_max",
            NON_NEGATIVE,
            "The greatest daily rate of a kind.",
        )
        .or("0.07"),
        MaxRegions = parameter(
            "max_regions",
            Kind::Whole(1, 4096),
            "The most regions that one kind activates (m_demand_max_FRs).",
        )
        .or("10"),
        DemandRate = parameter(
            "demand_rate",
            NON_NEGATIVE,
            "Normal demands a day (normal_demands_rate).",
        )
        .or("1"),
        PatchRate = parameter(
            "patch_rate",
            NON_NEGATIVE,
            "Patches released a day (patchingInterval).",
        )
        .or("0.15"),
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
        Releases = parameter(
            "releases",
            Releases::KIND,
            "Whether a release is for all channels, or each has its own.",
        )
        .or("shared"),
        PatchWeakens = parameter(
            "patch_weakens",
            Weakened::KIND,
            "Whether a patch weakens every kind of attack, or one at random.",
        )
        .or("all"),
        Draw = parameter(
            "draw",
            Draw::KIND,
            "Whether each run draws its own regions and attacks, or all use one draw.",
        )
        .or("each-run"),
    }
);

measures!(
    pub enum Metric {
        Pfd = measure(
            "pfd",
            "The system's mean probability of failure on demand over the last `window` days \
             before `time`.",
        ),
        Survival = measure(
            "survival",
            "The probability that no demand fails up to `time`.",
        ),
        Timeline = TIMELINE,
    }
);

pub static DECLARATION: Declaration = Declaration {
    name: "protection",
    summary: "redundant on-demand software whose channels are attacked, cleansed and patched",
    parameters: Param::DECLARED,
    groups: &[SAMPLING],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};
