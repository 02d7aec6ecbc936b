//! Dynamic trees by each method: chains with and without merged parts, and simulation.

use crate::support::*;

/// A random gate over events that start with `own`, and the shared `s` and `x`.
fn gate(dice: &mut Dice, own: &str, depth: usize, used: &mut usize) -> String {
    let mut event = || {
        *used += 1;
        format!("{own}{used}")
    };
    match dice.below(if depth == 0 { 5 } else { 10 }) {
        0 => event(),
        1 => format!("({} or x)", event()),
        2 => format!("spare({}, s)", event()),
        3 => format!("spare({}, {}, {})", event(), event(), event()),
        4 => format!("{}({}, {})", dice.pick(&["seq", "mutex"]), event(), event()),
        kind => {
            let [a, b] = [(); 2].map(|()| gate(dice, own, depth - 1, used));
            match kind {
                5 => format!("pand({a}, {b})"),
                6 => format!("por({a}, {b})"),
                7 => format!("({a} and {b})"),
                _ => format!("({a} or {b})"),
            }
        }
    }
}

/// Copies of one random part under a vote. Every event's rate is moved by `skew` times its number.
fn tree(seed: u64, skew: f64) -> String {
    let mut dice = Dice::new(seed);
    let mut count = 0;
    let part = gate(&mut dice, "#", 1, &mut count);
    let trigger = dice.pick(&["", "", ", triggered_by: x", ", triggered_by: {x: 0.5}"]);
    let triggered = 1 + dice.below(count);
    let (rate, dormancy) = (dice.between(0.3, 1.5), dice.pick(&[0.0, 0.4, 1.0]));
    let copies = &["a", "b", "c"][..if count > 3 { 2 } else { 3 }];
    let mut events = vec![
        "x: {failure_rate: 0.4}".to_owned(),
        "s: {failure_rate: 1, dormancy: 0.2}".to_owned(),
    ];
    for own in copies {
        for number in 1..=count {
            let rate = rate * (1.0 + skew * events.len() as f64);
            let trigger = if number == triggered { trigger } else { "" };
            events.push(format!(
                "{own}{number}: {{failure_rate: {rate}, dormancy: {dormancy}{trigger}}}"
            ));
        }
    }
    let parts: Vec<_> = copies.iter().map(|own| part.replace('#', own)).collect();
    let top = dice.pick(&["atleast(2, ", "atleast(2, ", "pand(x, ", "por("]);
    format!(
        "gates={{t: '{top}{})'}} ; events={{{}}} ; time=1.5",
        parts.join(", "),
        events.join(", ")
    )
}

#[test]
fn merging_like_parts_changes_no_answer() {
    for seed in 0..150 {
        let [alike, apart] =
            [0.0, 1e-13].map(|skew| number("fault-tree", &tree(seed, skew), "unreliability"));
        close(alike, apart, 1e-9);
    }
}

#[test]
fn the_simulator_agrees_with_the_chains() {
    let mut misses = 0;
    for seed in 0..100 {
        let measure = ["unreliability", "availability"][seed as usize % 2];
        let exact = number("fault-tree", &tree(seed, 0.05), measure);
        let found = row(
            "fault-tree",
            &(tree(seed, 0.05) + " ; method=simulation ; runs=4000"),
            measure,
        );
        let end = |suffix| {
            float(
                found
                    .get(&format!("{measure}{suffix}"))
                    .unwrap_or(&found[measure]),
            )
        };
        let (low, high) = (end("_low") - 1e-9, end("_high") + 1e-9);
        assert!(
            (exact - end("")).abs() <= high - low,
            "{seed}: {exact} and {found:?}"
        );
        misses += usize::from(!(low..=high).contains(&exact));
    }
    assert!(misses <= 12, "{misses}");
}

#[test]
fn many_like_parts_need_few_states() {
    let list =
        |count, item: &dyn Fn(usize) -> String| (0..count).map(item).collect::<Vec<_>>().join(", ");
    let spares = list(20, &|i| format!("s{i}"));
    let tree = format!(
        "gates={{t: 'atleast(10, {})'}} ; events={{{}, {}}} ; max_states=100000",
        list(30, &|i| format!("spare(a{i}, s0)")),
        list(30, &|i| format!("a{i}: {{failure_rate: 1}}")),
        "s0: {failure_rate: 1, dormancy: 0}",
    );
    let stages: f64 = (21..=30).map(|working| 1.0 / f64::from(working)).sum();
    close(
        number("fault-tree", &tree, "mttf"),
        1.0 / 30.0 + stages,
        1e-9,
    );
    let pool = format!(
        "gates={{t: 'spare(a, {spares})'}} ; events={{a: {{failure_rate: 1}}, {}}} ; max_states=1000",
        list(20, &|i| format!("s{i}: {{failure_rate: 1, dormancy: 0.5}}")),
    );
    let stages: f64 = (0..=20)
        .map(|waiting| 1.0 / (1.0 + 0.5 * f64::from(waiting)))
        .sum();
    close(number("fault-tree", &pool, "mttf"), stages, 1e-9);
}

fn covers(settings: &str, measure: &str, truth: f64) {
    let found = row("fault-tree", &format!("{settings} ; runs=40000"), measure);
    let width =
        float(&found[&format!("{measure}_high")]) - float(&found[&format!("{measure}_low")]);
    assert!(
        (float(&found[measure]) - truth).abs() < width && width < 0.05 * truth,
        "{found:?}"
    );
}

#[test]
fn a_spare_ages_at_its_dormancy() {
    let pair = |dormancy| {
        format!(
            "gates={{t: 'spare(a, b)'}} ; events={{a: 'uniform(0, 1)', b: {{lifetime: 'uniform(0, 1)', dormancy: {dormancy}}}}}"
        )
    };
    covers(&pair(0.0), "mttf", 1.0);
    covers(&pair(1.0), "mttf", 2.0 / 3.0);
    // The mean of a + max(0, b − a/2).
    covers(&pair(0.5), "mttf", 0.5 + 7.0 / 24.0);
    covers(&(pair(0.0) + " ; time=1"), "unreliability", 0.5);
    covers(&(pair(0.0) + " ; time=1"), "unavailability", 1.0 / 6.0);
    refused(
        "fault-tree",
        &(pair(0.0) + " ; method=exact"),
        "mttf",
        &["not exponential"],
    );
}

#[test]
fn the_rest_of_a_simulated_tree_stays_exact() {
    let events = "events={a: 'uniform(0, 1)', b: 'uniform(0, 1)', c: 'uniform(0, 2)', d: 'uniform(0, 1)', r: {failure_rate: 1e-9, repair_rate: 1}} ; time=1";
    let down = 1e-9 * (1.0 - (-1f64).exp());
    covers(
        &format!("gates={{t: 'seq(a, b) and r'}} ; {events}"),
        "probability",
        0.5 * down,
    );
    covers(
        &format!("gates={{t: 'seq(a, b) or pand(c, d)'}} ; {events}"),
        "unreliability",
        1.0 - 0.5 * 0.75,
    );
}

#[test]
fn galileo_has_storms_other_laws() {
    let lab = Lab::new();
    let file = lab.write("m.dft", "toplevel T; T csp A B C; A lambda=2 phases=3; B shape=1 rate=4 dorm=0; C mean=0 stddev=0.5 dorm=0;");
    covers(&format!("file={file}"), "mttf", 1.5 + 4.0 + 0.125f64.exp());
    assert!(warnings("fault-tree", &format!("file={file}"), "mttf").contains("is its scale"));
}

#[test]
fn a_race_for_a_spare_is_warned_of() {
    let tree = "gates={t: 'pand(spare(a or x, s), spare(b or x, s))'} ; time=1 ; events={a: &e {failure_rate: 1}, b: *e, x: *e, s: *e}";
    for method in ["exact", "simulation"] {
        assert!(
            warnings(
                "fault-tree",
                &format!("{tree} ; method={method}"),
                "unreliability"
            )
            .contains("one spare in the same step")
        );
    }
}

#[test]
fn a_manifest_may_have_the_new_names_for_its_own() {
    let lab = Lab::with(
        "model: fault-tree\nparams: {gates: {t: a or b}, events: {a: 0.5, b: 0.5}, precision: 0}\n\
         grid: {method: [full, rough]}\ncolumns: {p: 'if(method == \"full\", probability, rare_event) + precision'}\n",
    );
    lab.run("run").is(0, &["a name of your own"]);
    let values: Vec<f64> = lab
        .table()
        .iter()
        .map(|row| row["p"].parse().unwrap())
        .collect();
    assert_eq!(values, [0.75, 1.0]);
}
