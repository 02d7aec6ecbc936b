//! Nets with fixed delays or like copies, solved exactly. The long numbers were worked out to 50
//! digits by renewal arguments, embedded chains, and birth–death sums.

use crate::support::nets::*;
use crate::support::*;

fn exact(settings: &str, measure: &str) -> f64 {
    number("net", &format!("{settings} ; method=exact"), measure)
}

#[test]
fn a_rejuvenation_clock_is_reset_by_a_crash() {
    let net = "places={fresh: 1, aged: 0, crashed: 0, resting: 0} ; up=fresh + aged == 1 ; time=inf ; activities={
      age: {delay: exponential(mean=240), take: {fresh: 1}, give: {aged: 1}},
      crash: {delay: exponential(mean=2160), take: {aged: 1}, give: {crashed: 1}},
      recover: {delay: exponential(mean=0.5), take: {crashed: 1}, give: {fresh: 1}},
      clock: {delay: fixed(interval), when: fresh + aged == 1, set: {fresh: 0, aged: 0, resting: 1}},
      wake: {delay: exponential(mean=1 / 6), take: {resting: 1}, give: {fresh: 1}}}";
    for (interval, down, crash) in [
        (100, 0.001696335303115, 12031.80329347),
        (336, 0.0005777358345541, 4825.561914898),
        (2000, 0.0002444553555392, 2592.973257184),
    ] {
        let net = format!("{net} ; interval={interval}");
        close(exact(&net, "unavailability"), down, 1e-10);
        close(exact(&net, "mttf(up=crashed == 0)"), crash, 1e-10);
    }
}

#[test]
fn a_queue_with_fixed_service_settles_to_its_long_run() {
    for (load, full, jobs) in [
        (0.5, 0.002175962570998, 0.739020944007),
        (0.9, 0.0643618971855, 2.124700461228),
        (1.5, 0.3384488086783, 3.926803081913),
    ] {
        let net = format!(
            "{} ; size=5 ; load={load}",
            QUEUE.replace("SERVE", "fixed(1)")
        );
        close(exact(&net, "unavailability(time=inf)"), full, 1e-10);
        close(exact(&net, "reward_at(time=inf)"), jobs, 1e-10);
        // A server that is seldom idle forgets its phase slowly, so this averages over one service.
        close(
            exact(
                &net,
                "reward_total(time=2000.5) - reward_total(time=1999.5)",
            ),
            jobs,
            1e-8,
        );
    }
}

#[test]
fn a_tiny_unavailability_keeps_its_digits() {
    for (rate, down) in [
        (1e-2, 0.0008647396373759),
        (1e-5, 8.999640007425e-10),
        (1e-7, 8.999996400001e-14),
    ] {
        close(duplex_unavailability(rate), down, 1e-11);
        close(
            exact(&format!("{DUPLEX} ; rate={rate}"), "unavailability"),
            down,
            1e-10,
        );
    }
    // With no repair ended yet, both have failed.
    close(
        exact(&format!("{DUPLEX} ; rate=1e-7"), "unreliability(time=2.5)"),
        (-2.5e-7f64).exp_m1().powi(2),
        1e-9,
    );
}

#[test]
fn an_inspection_counts_at_its_very_moment() {
    let net = "places={on: 1} ; up=on == 1 ; activities={fail: {delay: exponential(mean=100), take: {on: 1}}, inspect: {delay: fixed(10), set: {on: 1}}}";
    close(
        exact(net, "unavailability(time=25)"),
        0.04361704229053,
        1e-10,
    );
    close(exact(net, "reliability(time=25)"), 0.7788007830714, 1e-10);
    close(
        exact(net, "unavailability(time=inf)"),
        0.0483741803596,
        1e-10,
    );
    assert_eq!(exact(net, "reliability(time=inf)"), 0.0);
    assert_eq!(exact(net, "point_availability(time=30)"), 1.0);
    close(
        exact(net, "reward_total(time=30, throughput=inspect)"),
        3.0,
        1e-12,
    );
    assert!(warnings("net", &format!("{net} ; time=1"), "reliability").contains("`method: exact`"));
}

#[test]
fn parallel_rejuvenation_is_the_replication_model() {
    let net = "up=node.owned <= 2 ; places={reset: 0} ; submodels={node: {copies: 7, places: {owned: 0}, activities: {
        intrude: {delay: exponential(rate=1), when: owned == 0, give: {owned: 1}},
        cleanse: {when: reset == 1, take: {owned: 1}, priority: 2}}}} ; \
      activities={clock: {delay: fixed(0.1), give: {reset: 1}}, done: {take: {reset: 1}}}";
    for measure in [
        "unreliability(time=0.35)",
        "reliability(time=300)",
        "unavailability(time=0.35)",
        "unavailability(time=inf)",
        "mttf",
    ] {
        let model = number(
            "replication",
            "n=7 ; f=2 ; rejuvenation=parallel ; interval=0.1",
            measure,
        );
        close(exact(net, measure), model, 1e-9);
    }
}

#[test]
fn two_delays_at_once_are_refused_by_name() {
    let net = REPLICAS
        .replace("MEND", "fixed(8)")
        .replace("places={crew: 1}", "places={crew: 2}")
        + " ; n=5 ; time=inf ; method=exact";
    refused(
        "net",
        &net,
        "unavailability",
        &[
            "one fixed delay at a time",
            ".mend` and `node_",
            "the marking (",
        ],
    );
}

#[test]
fn like_replicas_need_one_state_for_each_count() {
    let net = REPLICAS.replace("MEND", "exponential(mean=8)") + " ; time=inf";
    for (n, down, mttf) in [
        (5, 4.757964311225e-7, 17226283.33333),
        (10, 1.995642727249e-5, 446064.2857143),
        (20, 0.0004590131440804, 23088.52769178),
        (50, 0.02152359396676, 869.6707193516),
    ] {
        close(
            exact(&format!("{net} ; n={n}"), "unavailability"),
            down,
            1e-10,
        );
        close(exact(&format!("{net} ; n={n}"), "mttf"), mttf, 1e-10);
    }
    holds(
        "net",
        &format!("{net} ; n=14"),
        "states == 114689 and solved_states == 15",
    );
    holds("net", &format!("{net} ; n=1000"), "solved_states == 1001");
    // One copy is named: it works, waits or is mended, beside the others' count.
    holds(
        "net",
        &format!("{net} ; n=4"),
        "solved_states(up=node_2.on) == 11 and close(availability(up=node_2.on), reward_at(reward=node.on) / 4)",
    );
}

#[test]
fn a_failure_may_count_where_no_time_passes() {
    let net = "places={safe: 1, breached: 0} ; up=breached == 0 ; time=1 ; activities={
      attack: {delay: exponential(rate=2), take: {safe: 1}, give: {breached: 1}}, evict: {take: {breached: 1}, give: {safe: 1}}}";
    holds(
        "net",
        net,
        "unreliability == 0 and close(mttf(vanishing_failures=true), 0.5)",
    );
    holds(
        "net",
        &format!("{net} ; vanishing_failures=true ; method=simulation"),
        "agrees(reliability, exp(-2)) and availability > 0.999",
    );
}

/// Copies that move among three states, and take and return a shared token. Only its holder's delay
/// may be fixed. `extra` is added to each copy's first rate.
fn random_net(seed: u64, is_timed: bool, extra: &str) -> String {
    let mut dice = Dice::new(seed);
    let mut rate = || {
        let factor = dice.pick(&[
            "1",
            "1",
            "(1 + node.b)",
            "(2 - token)",
            "1 / (1 + sum(node, a + 2 * b))",
        ]);
        format!("exponential(rate={:.3} * {factor}", dice.between(0.2, 1.5))
    };
    let [first, second, third, fourth] = [(); 4].map(|()| rate());
    let held = if is_timed {
        dice.pick(&["fixed(0.7)", "fixed(1.25)", "fixed(0.5 * (1 + node.b))"])
            .to_owned()
    } else {
        fourth + ")"
    };
    let seize = dice.pick(&["", "delay: exponential(rate=2), ", "weight: 1 + node.a, "]);
    let snatch = dice.pick(&[
        "take: {c: 1}, give: {b: 1, token: 1}",
        "take: {c: 1}, give: {a: 1, token: 1}",
        "when: c == 1, impulse: 1",
    ]);
    format!(
        "places={{token: 1}} ; up=node.a >= 1 ; reward=node.b + 2 * token ; submodels={{node: {{copies: {}, places: {{a: 1, b: 0, c: 0}}, activities: {{
          go: {{delay: '{first}{extra})', take: {{a: 1}}, give: {{b: 1}}}},
          back: {{delay: '{second})', take: {{b: 1}}, give: {{a: 1}}, when: 'node.b >= {}'}},
          seize: {{{seize}take: {{b: 1, token: 1}}, give: {{c: 1}}}},
          snatch: {{delay: '{third})', {snatch}}},
          free: {{delay: '{held}', take: {{c: 1}}, give: {{token: 1}}, impulse: 0.5, cases: [{{probability: 0.8, give: {{a: 1}}}}, {{give: {{b: 1}}}}]}}}}}}}}",
        2 + dice.below(3),
        1 + dice.below(3),
    )
}

const MEASURES: [&str; 6] = [
    "unreliability(time=2.3)",
    "unavailability(time=3.1)",
    "reward_total(time=2.9)",
    "point_availability(time=4.4)",
    "mttf(up=node.b + node.c < 2)",
    "reward_at(time=inf)",
];

#[test]
fn lumping_changes_no_answer() {
    for seed in 0..40 {
        let [lumped, apart] =
            ["", " + 0 * index"].map(|extra| random_net(seed, seed % 2 == 0, extra));
        assert!(exact(&lumped, "solved_states") < exact(&apart, "solved_states"));
        for measure in MEASURES.into_iter().chain(["states"]) {
            close(exact(&lumped, measure), exact(&apart, measure), 1e-9);
        }
    }
}

#[test]
fn exact_timers_lie_within_the_simulators_intervals() {
    let mut misses = 0;
    for seed in 0..120 {
        let (net, measure) = (
            random_net(seed, true, ""),
            MEASURES[seed as usize % MEASURES.len()],
        );
        let effort = if measure.contains("inf") {
            "runs=200 ; horizon=300"
        } else {
            "runs=4000"
        };
        let found = row(
            "net",
            &format!("{net} ; method=simulation ; {effort}"),
            &format!("x={measure}"),
        );
        let ([mean, low, high], truth) = (
            ["x", "x_low", "x_high"].map(|end| float(&found[end])),
            exact(&net, measure),
        );
        assert!(
            (mean - truth).abs() <= high - low,
            "{seed}: {truth} and {found:?}"
        );
        misses += usize::from(!(low..=high).contains(&truth));
    }
    assert!(misses <= 18, "{misses}");
}

#[test]
fn exact_is_not_suggested_for_delays_that_it_would_refuse() {
    let warned = |second: &str| {
        let net = format!(
            "places={{on: 1}} ; up=on == 1 ; time=10 ; runs=10 ; activities={{
             stop: {{delay: fixed(1), take: {{on: 1}}}},
             start: {{delay: fixed({second}), when: on == 0, give: {{on: 1}}}}}}"
        );
        warnings("net", &net, "availability").contains("`method: exact`")
    };
    assert!(warned("3") && !warned("pi"));
}
