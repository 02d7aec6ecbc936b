//! `method: rare`, against closed forms and exact solutions.

use crate::support::nets::*;
use crate::support::*;

/// The estimate and its interval.
fn estimate(model: &str, settings: &str, measure: &str, seed: u64) -> [f64; 3] {
    let settings: Vec<_> = settings
        .split(" ;")
        .map(str::trim)
        .chain(["method=rare"])
        .collect();
    let rows = dependlab::Engine::new(2)
        .unwrap()
        .on_warning(|_| {})
        .evaluate(model, &settings, &[&format!("x={measure}")], seed)
        .unwrap();
    ["x", "x_low", "x_high"].map(|end| float(&rows[0][end]))
}

fn finds(model: &str, settings: &str, measure: &str, truth: f64) {
    let [mean, low, high] = estimate(model, &format!("{settings} ; precision=0.05"), measure, 0);
    assert!(
        (mean - truth).abs() <= high - low && high - low <= 0.1 * mean,
        "{measure}: {mean} in {low} to {high}, not {truth}"
    );
}

#[test]
fn intervals_cover_the_truth() {
    for (net, measure, truth) in [
        (
            format!("{DUPLEX} ; rate=1e-7"),
            "unavailability",
            duplex_unavailability(1e-7),
        ),
        (
            format!("{MISSION} ; time=10"),
            "unreliability",
            mission_unreliability(10.0),
        ),
        (
            format!("{MISSION} ; time=10"),
            "unavailability",
            mission_unavailability(10.0),
        ),
    ] {
        let covers = |&seed: &u64| {
            let [mean, low, high] =
                estimate("net", &format!("{net} ; precision=0.1"), measure, seed);
            assert!(high - low <= 0.2 * mean);
            (low..=high).contains(&truth)
        };
        let covered = (0..200).filter(covers).count();
        println!("{measure}: {covered} of 200");
        assert!(covered >= 180, "{measure}: {covered}");
    }
}

#[test]
fn it_agrees_with_exact_solutions() {
    let queue = |law| format!("{} ; size=25 ; load=0.4", QUEUE.replace("SERVE", law));
    let replicas = REPLICAS.replace("MEND", "fixed(0.5)") + " ; n=6";
    for (net, measure) in [
        (queue("exponential(rate=1)"), "unreliability(time=40)"),
        (queue("fixed(1)"), "unavailability(time=inf)"),
        (replicas.clone(), "unreliability(time=500)"),
        (replicas.clone(), "mttf"),
        (replicas + " ; reward=node.on < 3", "reward_at(time=0.7)"),
    ] {
        finds(
            "net",
            &net,
            measure,
            number("net", &format!("{net} ; method=exact"), measure),
        );
    }
}

#[test]
fn a_long_run_needs_no_cycles() {
    let net = "time=inf ; up=unit.on >= 1 ; submodels={unit: {copies: 2, places: {on: 1}, activities: {
      fail: {delay: 'erlang(shape=2, rate=2)', take: {on: 1}}, mend: {delay: 'uniform(0, 2e-5)', when: on == 0, give: {on: 1}}}}}";
    finds(
        "net",
        net,
        "unavailability",
        (1e-5f64 / (1.0 + 1e-5)).powi(2),
    );
}

#[test]
fn a_rare_case_and_a_rare_long_delay_are_seen() {
    let net = |job: &str| {
        format!("time=100 ; places={{busy: 1, late: 0}} ; up=late == 0 ; activities={{{job}}}")
    };
    let missed = "work: {delay: exponential(rate=1), take: {busy: 1}, cases: [{probability: 1e-11, give: {late: 1}}, {}]}";
    finds("net", &net(missed), "unreliability", 1e-11);
    let slow = "work: {delay: 'weibull(shape=2, scale=1)', take: {busy: 1}}, alarm: {delay: fixed(5), take: {busy: 1}, give: {late: 1}}";
    finds("net", &net(slow), "unreliability", (-25f64).exp());
}

#[test]
fn a_dynamic_tree_uses_it_too() {
    // Three cold phases of these shapes make one Erlang law of 5.
    let tree = "gates={t: 'spare(a, b, c)'} ; time=0.01 ; events={a: 'erlang(shape=2, rate=1)',
      b: {failure_rate: 1, dormancy: 0}, c: {lifetime: 'erlang(shape=2, rate=1)', dormancy: 0}}";
    finds(
        "fault-tree",
        tree,
        "unreliability",
        number(
            "lifetime",
            "lifetime=erlang(shape=5, rate=1) ; time=0.01",
            "unreliability",
        ),
    );
    let tree = "gates={t: 'pand(x, atleast(2, spare(a, s), spare(b, s), spare(c, s)))'} ; time=0.001 ; \
      events={a: &e {failure_rate: 1}, b: *e, c: {failure_rate: 1, triggered_by: {x: 0.001}}, s: {failure_rate: 1, dormancy: 0.5}, x: *e}";
    for measure in ["unreliability", "unavailability"] {
        finds(
            "fault-tree",
            tree,
            measure,
            number("fault-tree", tree, measure),
        );
    }
}

#[test]
fn too_few_runs_are_not_trusted() {
    let net = format!("{MISSION} ; time=10 ; runs=20");
    assert!(
        warnings("net", &format!("{net} ; method=rare"), "unreliability")
            .contains("cannot be trusted")
    );
    assert_eq!(estimate("net", &net, "unreliability", 0)[1..], [0.0, 1.0]);
}

#[test]
fn threads_and_shards_give_the_same_bytes() {
    let manifest = "model: net\nparams:\n  method: rare\n  runs: 3000\n  time: 50\n  up: on >= 1\n  places: {on: 3}\n  activities:\n    \
        fail: {delay: exponential(rate=1e-4 * on), take: {on: 1}}\n    mend: {delay: 'uniform(1, 2)', when: on < 3, give: {on: 1}}\ncolumns: [unreliability]\n";
    let tables = [
        &["run -j 1"][..],
        &["run -j 2"],
        &["run --shard 1/2", "run --shard 2/2", "run"],
    ]
    .map(|commands| {
        let lab = Lab::with(manifest);
        for command in commands {
            lab.run(command).is(0, &[]);
        }
        lab.table()
    });
    assert!(tables[0] == tables[1] && tables[0] == tables[2]);
}

#[test]
fn several_short_delays_in_a_row_are_seen_beside_a_direct_way() {
    let net = "places={k: 0} ; up=k < 6 ; time=6.1 ; activities={step: {delay: 'uniform(1, 2)', when: k < 6, give: {k: 1}},
   jump: {delay: exponential(rate=1e-12), when: k < 6, set: {k: 6}}}";
    finds(
        "net",
        net,
        "unreliability",
        0.1f64.powi(6) / 720.0 + 6.1e-12,
    );
}

#[test]
fn slow_steps_that_overrun_a_deadline_are_seen_beside_a_direct_way() {
    let net = |steps: u32, step: &str, limit: f64| {
        format!(
            "places={{k: 0, late: 0}} ; up=late == 0 ; time=100 ; activities={{
             step: {{delay: '{step}', when: k < {steps}, give: {{k: 1}}}},
             deadline: {{delay: fixed({limit}), when: k < {steps} and late == 0, give: {{late: 1}}}},
             other: {{delay: exponential(rate=1e-13), when: late == 0, give: {{late: 1}}}}}}"
        )
    };
    // The corner of a cube, and the tail of Erlang's law.
    let corner = 0.1f64.powi(5) / 120.0;
    finds(
        "net",
        &net(5, "uniform(1, 2)", 9.9),
        "unreliability",
        corner + 1e-11,
    );
    let tail = 481.0 * (-30f64).exp();
    finds(
        "net",
        &net(3, "exponential(rate=1)", 30.0),
        "unreliability",
        tail + 1e-11,
    );
    let tree = "gates={t: 'pand(limit or x, spare(a, b, c, d, f))'} ; time=100 ; events={x: {failure_rate: 1e-10},
      limit: fixed(9.9), a: &u {lifetime: 'uniform(1, 2)', dormancy: 0}, b: *u, c: *u, d: *u, f: *u}";
    finds("fault-tree", tree, "unreliability", corner + 7.5e-10);
}
