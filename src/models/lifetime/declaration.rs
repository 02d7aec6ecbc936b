//! The parameters and measures.

use crate::model::drawing::PLOT_FIELDS;
use crate::model::words::{MTTF, RELIABILITY, TIME, UNRELIABILITY};
use crate::model::{
    Declaration, FINITE, Kind, count, measure, measures, parameter, parameters, records,
};

parameters!(
    pub enum Param {
        Lifetime = parameter("lifetime", Kind::Law, "The law of the time to failure."),
        Time = TIME,
        FailedShare = parameter(
            "failed_share",
            FINITE,
            "The share for `b_life`, above 0 and below 1.",
        )
        .yielding(),
        PlannedCost = parameter(
            "planned_cost",
            FINITE,
            "The cost of replacing what still works.",
        )
        .yielding(),
        FailureCost = parameter(
            "failure_cost",
            FINITE,
            "The whole cost of a failure, with its replacement or repair.",
        )
        .yielding(),
    }
);

measures!(
    pub enum Metric {
        Reliability = RELIABILITY,
        Unreliability = UNRELIABILITY,
        Density = measure("density", "The density of the time to failure at `time`."),
        Hazard = measure("hazard", "The failure rate at age `time`."),
        Mttf = MTTF,
        B10 = measure(
            "b10",
            "The age by which a tenth have failed. For a fitted law it has its 95% interval.",
        ),
        BLife = measure("b_life", "The same for the share `failed_share`."),
        ReplacementAge = measure(
            "replacement_age",
            "The age at which to replace, for the least cost; `inf` means run to failure.",
        ),
        ReplacementCost = measure(
            "replacement_cost",
            "That least cost, for each unit of time.",
        ),
        Family = measure(
            "family",
            "The law's family, which `best` or a list chooses.",
        ),
        Rate = measure(
            "rate",
            "The rate of an exponential, Erlang or gamma law. A fitted parameter has its 95% \
             interval.",
        ),
        Shape = measure(
            "shape",
            "The shape of a Weibull, Erlang, gamma, log-logistic or power law.",
        ),
        Scale = measure(
            "scale",
            "The scale of a Weibull, log-logistic or power law.",
        ),
        Mu = measure("mu", "The mean logarithm of a lognormal law."),
        Sigma = measure("sigma", "The standard deviation of that logarithm."),
        Mean = measure("mean", "The mean of a normal law."),
        Sd = measure("sd", "Its standard deviation."),
        Weight = measure(
            "weight",
            "The share of a mixture's first population. In a fit, that has the smaller scale.",
        ),
        Shape1 = measure("shape1", "That population's shape."),
        Scale1 = measure("scale1", "Its scale."),
        Shape2 = measure("shape2", "The second population's shape."),
        Scale2 = measure("scale2", "Its scale."),
        KaplanMeier = measure(
            "kaplan_meier",
            "For a fitted law: the log's own survival curve at `time`, with its 95% interval.",
        ),
        LogLikelihood = measure(
            "log_likelihood",
            "For a fitted law: the log-likelihood at its maximum.",
        ),
        Aic = measure(
            "aic",
            "For a fitted law: Akaike's criterion. Lower is better.",
        ),
        Observations = count(
            "observations",
            "For a fitted law: the log's units. For a power law, its systems.",
        ),
        Failures = count("failures", "For a fitted law: the log's failures."),
        ProbabilityPlot = records(
            "probability_plot",
            &PLOT_FIELDS,
            "For a fitted law: the rows of a `probability` figure.",
        ),
        MeanCount = measure(
            "mean_count",
            "For repaired systems: the log's mean number of failures by `time`, with its 95% \
             interval.",
        ),
        ExpectedCount = measure("expected_count", "The same under a fitted power law."),
        Trend = measure(
            "trend",
            "For repaired systems: `worsening`, `improving` or `unclear`.",
        ),
    }
);

pub static DECLARATION: Declaration = Declaration {
    name: "lifetime",
    summary: "one component with a lifetime law, given or fitted to a failure log",
    parameters: Param::DECLARED,
    groups: &[],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};
