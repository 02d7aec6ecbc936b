//! Each model against its own goals.

use crate::support::*;
use crate::{Cost, at_least, at_most, best, cost};
use rand::{Rng, SeedableRng};
use std::time::Instant;

/// The seconds of the first thing that `-v` timed.
fn inner_seconds(cost: &Cost) -> f64 {
    cost.output.logged("seconds")[0]
}

pub fn replication() {
    let lab = Lab::new();
    for attack in ["parallel", "sequential"] {
        let point =
            format!("eval replication n=4 f=1 k=1 attack={attack} rejuvenation=sequential -j 1 -v");
        let exact = inner_seconds(&cost(
            &lab,
            &format!(
                "{point} time=inf interval={} -m availability",
                ["0.1"; 1000].join(",")
            ),
        )) / 1000.0;
        let simulated = cost(
            &lab,
            &format!("{point} interval=0.1 time=1e4 method=simulation runs=100 -m availability"),
        );
        at_least(
            &format!(
                "{attack} attack: the paper's protocol over an exact point of {:.1} µs",
                exact * 1e6
            ),
            inner_seconds(&simulated) / exact,
            1000.0,
        );
        // The yardstick is a bare loop that makes as many exponential draws.
        let (draws, mut generator, started) = (
            simulated.output.logged("draws")[0],
            rand_chacha::ChaCha8Rng::seed_from_u64(0),
            Instant::now(),
        );
        std::hint::black_box(
            (0..draws as u64)
                .map(|_| libm::log((generator.next_u64() >> 11) as f64 + 0.5))
                .sum::<f64>(),
        );
        at_most(
            &format!("{attack} attack: the simulator over its {draws} draws"),
            inner_seconds(&simulated) / started.elapsed().as_secs_f64(),
            5.0,
        );
        let large = ["0.001", "0.5", "300"].map(|interval| cost(&lab, &format!("eval replication n=1000 f=333 attack={attack} rejuvenation=sequential interval={interval} time=inf -m availability")).seconds);
        at_most(
            &format!("{attack} attack: seconds for long-run availability at n = 1000"),
            large.into_iter().fold(0.0, f64::max),
            1.0,
        );
    }
}

pub fn logs() {
    let (lab, mut dice) = (Lab::new(), Dice::new(1));
    let [small, large] = [1_000_000, 10_000_000].map(|rows| {
        let row = |_| {
            format!(
                "{:.3},{}\n",
                100.0 * (-((1 + dice.below(1 << 30)) as f64 / 1.1e9).ln()).sqrt(),
                u8::from(dice.below(3) > 0)
            )
        };
        lab.write(
            "log.csv",
            "duration,failed\n".to_owned() + &(0..rows).map(row).collect::<String>(),
        );
        cost(
            &lab,
            "eval lifetime lifetime=fitted(\"log.csv\",best) -m family",
        )
    });
    at_most(
        "seconds to fit three families to a million rows",
        small.seconds,
        2.0,
    );
    at_most(
        "ten million rows over one million, in time",
        large.seconds / small.seconds,
        12.0,
    );
    at_most(
        &format!("and in memory, from {:.0} MB", small.megabytes),
        large.megabytes / small.megabytes,
        12.0,
    );

    // Each unit is looked at on a schedule of its own, so that no two rows are alike.
    let row = |_| {
        let (life, period) = (dice.weibull(2.0, 100.0), 10.0 + 30.0 * dice.uniform());
        let lower = period * (life / period).floor();
        format!("{lower:.4},{:.4}\n", lower + period)
    };
    lab.write(
        "log.csv",
        "lower,upper\n".to_owned() + &(0..1_000_000).map(row).collect::<String>(),
    );
    let ours = cost(
        &lab,
        "eval lifetime lifetime=fitted(\"log.csv\",weibull) -m shape --format json",
    );
    let peer = crate::once(crate::peers::python(&lab).args([
        &format!("{ROOT}/benches/peers.py"),
        "lifelines",
        "log.csv",
    ]));
    let [shape, seconds] = [0, 1].map(|line| {
        peer.output
            .stdout
            .lines()
            .nth(line)
            .unwrap()
            .parse::<f64>()
            .unwrap()
    });
    close(
        float(&serde_json::from_str::<serde_json::Value>(&ours.output.stdout).unwrap()[0]["shape"]),
        shape,
        1e-4,
    );
    let what = format!(
        "a million intervals in {:.2} s, over lifelines' {seconds:.1} s",
        ours.seconds
    );
    at_most(&what, ours.seconds / seconds, 0.1);
}

pub fn protection() {
    let [one, two] = [1, 2].map(|jobs| {
        cost(
            &Lab::new(),
            &format!("eval protection cleansing=1 patching=immediate time=350 runs=20000 -m pfd -v -j {jobs}"),
        )
    });
    at_most(
        "nanoseconds an event, on one core",
        1e9 * inner_seconds(&one) / one.output.logged("events")[0],
        50.0,
    );
    at_least("two threads over one", one.seconds / two.seconds, 1.8);
}

pub fn nets() {
    let kanban = std::fs::read_to_string(data("kanban.yaml"))
        .unwrap()
        .replace("  t: 1", "  t: 3");
    let simulated = kanban
        .replace("time: inf", "time: 1e5\n  method: simulation\n  runs: 20")
        .replace("reward_at, states, transitions", "reward_total");
    let idle = "  submodels:\n    idle: {copies: 10000, places: {up: 1}, activities: {fail: {delay: exponential(rate=1e-9), take: {up: 1}}}}";
    let [alone, among_idle] =
        [simulated.clone(), simulated.replace("  submodels:", idle)].map(|manifest| {
            let run = cost(&Lab::with(manifest), "run --force -v -j 1");
            run.output.logged("events")[0] / inner_seconds(&run) / 1e6
        });
    at_least("kanban: million firings a second, on one core", alone, 5.0);
    at_most(
        "a firing's cost beside 10000 idle submodels, over its cost alone",
        alone / among_idle,
        1.2,
    );
    if let Some(file) = crate::peers::corpus("prism/kanban.sm") {
        let lab = Lab::with(kanban);
        let prism = best(&lab.command(&[
            "eval",
            "markov",
            &format!("file={file}"),
            "t=3",
            "property=R{\"throughput\"}=? [ S ]",
            "-m",
            "value",
        ]));
        at_most(
            "kanban as a net over its PRISM file, solved exactly",
            cost(&lab, "run --force").seconds / prism.seconds,
            2.0,
        );
    }
}

/// The cost of `eval net`, and the value of its one measure.
fn of_net(settings: &str, measure: &str) -> (f64, f64) {
    let mut command = Lab::new().command(&["eval", "net", "--format", "json"]);
    let cost = best(
        command
            .current_dir(ROOT)
            .args(settings.split(" ;").map(str::trim))
            .args(["-m", measure]),
    );
    let rows: serde_json::Value = serde_json::from_str(&cost.output.stdout).unwrap();
    (cost.seconds, float(&rows[0][measure]))
}

pub fn replicas() {
    let net = nets::REPLICAS.replace("MEND", "exponential(mean=8)") + " ; n=1000 ; time=inf";
    at_most(
        "seconds for 1000 copies with a shared repairer",
        of_net(&net, "unavailability").0,
        1.0,
    );
}

pub fn rare() {
    let duplex = [1e-2, 1e-5, 1e-7].map(|rate| {
        (
            format!("{} ; rate={rate}", nets::DUPLEX),
            "unavailability",
            nets::duplex_unavailability(rate),
        )
    });
    let missions = [10.0, 100.0, 1000.0].into_iter().flat_map(|time| {
        let down = nets::mission_unavailability(time);
        let known = [
            ("unreliability", nets::mission_unreliability(time)),
            ("unavailability", down),
            ("reward_total", down * time),
        ];
        known.map(|(measure, truth)| (format!("{} ; time={time}", nets::MISSION), measure, truth))
    });
    let (mut slowest, mut worst) = (0f64, 0f64);
    for (net, measure, truth) in duplex.into_iter().chain(missions) {
        let (seconds, value) = of_net(&format!("{net} ; method=rare"), measure);
        (slowest, worst) = (slowest.max(seconds), worst.max((value / truth - 1.0).abs()));
    }
    at_most("seconds for the slowest of 12 rare events", slowest, 10.0);
    at_most("their worst relative error", worst, 0.1);
}
