//! Nets, solved and simulated.

use crate::support::*;

#[test]
fn exact_and_simulated_answers_agree_on_random_nets() {
    let mut dice = Dice::new(7);
    for _ in 0..40 {
        // A ring keeps the tokens moving. The other activities add gates, cases, marking-dependent
        // rates and priorities.
        let ring = (0..4).map(|place| {
            format!(
                "r{place}: {{delay: exponential(rate={}), take: {{p{place}: 1}}, give: {{p{}: 1}}}}",
                dice.between(0.5, 2.0),
                (place + 1) % 4
            )
        });
        let mut activities: Vec<_> = ring.collect();
        for index in 0..4 {
            let (from, rate, share) = (
                dice.below(3),
                dice.between(0.2, 2.0),
                dice.between(0.1, 0.9),
            );
            let timing = if index < 2 {
                format!("delay: exponential(rate={rate} * p{from})")
            } else {
                format!(
                    "when: p{from} >= 2, weight: {rate}, priority: {}",
                    dice.below(2)
                )
            };
            let cases = format!(
                "[{{probability: {share}, give: {{p{}: 1}}, impulse: 2}}, {{give: {{p3: 1}}}}]",
                dice.below(4)
            );
            activities.push(format!(
                "x{index}: {{{timing}, take: {{p{from}: 1}}, cases: {cases}}}"
            ));
        }
        let settings = format!(
            "places={{p0: 2, p1: 1, p2: 0, p3: 0}} ; activities={{{}}} ; up=p3 < 3 ; reward=p1 - p2 ; time=2 ; runs=2000",
            activities.join(", ")
        );
        for measure in [
            "reliability",
            "availability",
            "point_availability",
            "reward_total",
            "mttf",
        ] {
            holds(
                "net",
                &settings,
                &format!("agrees({measure}(method=simulation), {measure})"),
            );
        }
        holds(
            "net",
            &format!(
                "{} ; horizon=200",
                settings.replace("time=2 ; runs=2000", "time=inf ; runs=100")
            ),
            "agrees(reward_at(method=simulation), reward_at)",
        );
    }
}

#[test]
fn a_delay_is_dropped_when_its_activity_is_disabled_and_the_moment_itself_counts() {
    let activities = "activities={slow: {delay: fixed(3), when: open, give: {done: 1}}, shut: {delay: fixed(2), take: {open: 1, once: 1}}, reopen: {delay: fixed(0.5), when: not open, give: {open: 1}}}";
    holds(
        "net",
        &format!("places={{open: 1, once: 1, done: 0}} ; {activities} ; up=done == 0 ; runs=2"),
        "central(mttf) == 5.5 and central(reliability(time=5.5)) == 0",
    );
    // An M/D/1 queue, by Pollaczek and Khinchine.
    let queue = "places={jobs: 0} ; activities={arrive: {delay: exponential(rate=0.5), give: {jobs: 1}}, serve: {delay: fixed(1), take: {jobs: 1}}}";
    holds(
        "net",
        &format!("{queue} ; reward=jobs ; time=inf ; runs=100"),
        "agrees(reward_at, 0.75)",
    );
}

#[test]
fn broken_nets_name_the_activity_or_the_place() {
    let cases = [
        (
            "{t: {delay: exponential(rate=1), set: {a: a - 2}}}",
            &["`t`", "`a`", "negative"][..],
        ),
        (
            "{t: {take: {a: 1}, give: {a: 1}}}",
            &["`t`", "endless loop"],
        ),
        (
            "{t: {delay: exponential(rate=1), cases: [{probability: 0.5}, {probability: 0.4}]}}",
            &["`t`", "add up to 1"],
        ),
        (
            "{t: {delay: exponential(rate=1), take: {b: 1}}}",
            &["unknown place `b`"],
        ),
    ];
    for ((activities, parts), method) in cases
        .iter()
        .flat_map(|case| [(case, "exact"), (case, "simulation")])
    {
        refused(
            "net",
            &format!(
                "places={{a: 1}} ; activities={activities} ; up=true ; time=9 ; method={method}"
            ),
            "reliability",
            parts,
        );
    }
    refused(
        "net",
        "places={a: 1} ; activities={t: {delay: exponential(rate=1), give: {a: 1}}} ; max_states=5000",
        "states",
        &["unbounded", "`a`"],
    );
    refused(
        "net",
        "places={a: 1} ; activities={t: {delay: 'uniform(1, 2)'}} ; up=a ; time=1 ; method=exact",
        "reliability",
        &["`t`", "exponential"],
    );
}

#[test]
fn kanban_and_a_greatspn_file_have_their_known_answers() {
    let kanban = &Lab::with(std::fs::read(data("kanban.yaml")).unwrap()).table()[0];
    // As published with the PRISM Benchmark Suite.
    assert_eq!(
        (&*kanban["states"], &*kanban["transitions"]),
        ("160", "616")
    );
    close(
        kanban["reward_at"].parse().unwrap(),
        0.0925846346333826,
        1e-9,
    );
    let (lab, text) = (
        Lab::new(),
        std::fs::read_to_string(data("repair.PNPRO")).unwrap(),
    );
    for saved in encodings(&text) {
        holds(
            "net",
            &format!(
                "file={} ; N=3 ; up=working >= 2",
                lab.write("repair.PNPRO", saved)
            ),
            "states == 4 and close(mttf, 10 / 6) and close(mttf(lambda=2), 5 / 6)",
        );
    }
    refused(
        "net",
        &format!(
            "file={} ; N=3",
            lab.write(
                "repair.PNPRO",
                text.replace("name=\"waiting\"", "name=\"waiting\" domain=\"C\"")
            )
        ),
        "states",
        &["PNPRO:6", "coloured"],
    );
}

#[test]
fn times_that_are_equal_on_paper_tie() {
    let mut dice = Dice::new(3);
    let decimals = (0..40)
        .map(|_| (1 + dice.below(999), 2 + dice.below(300)))
        .collect::<Vec<_>>();
    let decimals = decimals
        .iter()
        .map(|(step, count)| (format!("{step}e-3"), *count, format!("{}e-3", step * count)));
    let others = [
        ("0.1", 3, "0.3"),
        ("1/3", 6, "2"),
        ("1/3600", 36000, "10"),
        ("0.1", 3, "3 * 0.1"),
    ];
    for (tick, count, total) in
        decimals.chain(others.map(|(tick, count, total)| (tick.into(), count, total.into())))
    {
        let tick = format!(
            "tick: {{delay: fixed({tick}), when: on == 1 and n < {count}, give: {{n: 1}}}}"
        );
        let timeout = format!(
            "timeout: {{delay: fixed({total}), when: on == 1 and n < {count}, set: {{late: 1}}}}"
        );
        let start = "start: {delay: 'uniform(0, 1)', when: on == 0, give: {on: 1}}";
        for (on, first, second, failed) in [
            (1, &tick, &timeout, 0.0),
            (0, &tick, &timeout, 0.0),
            (0, &timeout, &tick, 1.0),
        ] {
            let settings = format!(
                "places={{n: 0, late: 0, on: {on}}} ; activities={{{first}, {second}, {start}}} ; up=late == 0 ; time=400 ; runs=20"
            );
            assert_eq!(
                number("net", &settings, "unreliability"),
                failed,
                "{settings}"
            );
        }
    }
    let inspected = "places={working: 1} ; up=working == 1 ; runs=200 ; time=0.2,0.3,0.7,1.2 ; \
        activities={fail: {delay: exponential(mean=1), take: {working: 1}}, inspect: {delay: fixed(0.1), set: {working: 1}}}";
    assert!(
        ask("net", inspected, "point_availability")
            .unwrap()
            .iter()
            .all(|row| row["point_availability"] == 1.0)
    );
}

#[test]
fn an_outcome_that_no_run_saw_keeps_its_interval() {
    let units = "submodels={unit: {copies: 3, places: {working: 1}, \
        activities: {fail: {delay: 'weibull(shape=1.5, scale=1000)', take: {working: 1}}}}} ; time=100";
    let interval = |settings: &str, measure: &str| {
        let row = row(
            "net",
            &format!("{units} ; {settings}"),
            &format!("x={measure}"),
        );
        ["x_low", "x", "x_high"].map(|end| float(&row[end]))
    };
    // The integral of the cube of the Weibull's distribution function, and the difference of two
    // such cubes.
    let [low, seen, high] = interval("reward=unit.working == 0 ; runs=400", "reward_total");
    assert!(low == 0.0 && seen == 0.0 && (5.5399e-4..1.0).contains(&high));
    assert!(
        interval(
            "up=unit.working >= 1 ; runs=400",
            "unreliability - unreliability(time=10)"
        )[2] > 3.0161e-5
    );
    let capped = format!("{units} ; reward=unit.working == 0 ; precision=0.1 ; max_runs=1000");
    assert!(warnings("net", &capped, "reward_total").contains("was not reached"));
    assert_eq!(
        interval("reward=unit.working ; runs=400", "reward_total(time=0)"),
        [0.0; 3]
    );
    assert_eq!(interval("reward=2 ; runs=400", "reward_at"), [2.0; 3]);

    // Maintenance takes the same share of every run, and hides a failure that is never seen.
    let serviced = "places={on: 1, broken: 0} ; up=on == 1 and broken == 0 ; time=100 ; runs=400 ; activities={\
        stop: {delay: fixed(9), take: {on: 1}}, go: {delay: fixed(1), when: on == 0, give: {on: 1}}, \
        fail: {delay: exponential(rate=r), give: {broken: 1}}}";
    let high = |rate: f64| {
        float(
            &row("net", &format!("{serviced} ; r={rate}"), "unavailability")["unavailability_high"],
        )
    };
    assert!(high(1e-7) > 0.1 + 0.9 * 1e-7 * 50.0);
    close(high(0.0), 0.1, 1e-12);
}

#[test]
fn a_horizon_too_short_for_what_matters_gets_a_warning() {
    let net = |other: &str| {
        format!(
            "places={{working: 1, broken: 0}} ; up=working == 1 ; time=inf ; runs=20 ; activities={{other: {{delay: fixed({other})}}, \
             fail: {{delay: exponential(mean=1000), take: {{working: 1}}, give: {{broken: 1}}}}, \
             repair: {{delay: fixed(8), take: {{broken: 1}}, give: {{working: 1}}}}}}"
        )
    };
    assert!(warnings("net", &net("1/3600"), "unavailability").contains("`fail` takes about 690"));
    assert_eq!(warnings("net", &net("1e12"), "unavailability"), "");
}

#[test]
fn a_long_run_that_is_too_short_is_warned_of() {
    let wearing = "places={n: 0} ; activities={wear: {delay: fixed(1), when: n < 20000, give: {n: 1}}} ; up=n < 20000";
    let said = |settings: &str| {
        warnings(
            "net",
            &format!("{settings} ; time=inf ; runs=2"),
            "availability",
        )
    };
    assert!(said(wearing).contains("the place `n` changes only one way"));
    assert_eq!(said(&format!("{wearing} ; horizon=200000")), "");
    let slow = "places={a: 1} ; activities={fail: {delay: fixed(90), take: {a: 1}}} ; up=a == 1 ; horizon=70";
    assert!(said(slow).contains("the activity `fail` takes about 90"));
}

#[test]
fn a_count_of_failures_does_not_block_the_first_failure() {
    let net = "places={on: 1, count: 0} ; up=on == 1 ; max_states=1000 ; activities={fail: {delay: exponential(rate=0.25), \
        take: {on: 1}, give: {count: 1}}, mend: {delay: exponential(rate=1), when: on == 0, give: {on: 1}}}";
    close(number("net", net, "mttf"), 4.0, 1e-12);
    refused(
        "net",
        &format!("{net} ; time=1"),
        "availability",
        &["unbounded"],
    );
}
