//! Points that are taken column by column give what they would one by one.

use crate::support::*;

/// So many threads cut a grid of under 2048 points into single ones.
const ONE_BY_ONE: &str = "-j 16";

/// Runs the manifest `a` both ways, which must agree in every byte and word. Gives the share of its
/// points that were swept, or `None` if it fails.
#[track_caller]
fn both_ways(lab: &Lab) -> Option<f64> {
    let [(swept, by_column), (never, by_point)] = ["-j 1", ONE_BY_ONE].map(|jobs| {
        let output = lab.run(&format!("run --force -v {jobs}"));
        let said = output.stderr.lines().filter(|line| !line.contains("INFO"));
        let said: Vec<_> = said.map(str::to_owned).collect();
        let table = (output.status == 0).then(|| lab.bytes("results/a.parquet"));
        let share = || output.logged("swept")[0] / output.logged("points")[0];
        (table.is_some().then(share), (output.status, said, table))
    });
    let manifest = lab.text("experiments/a.yaml");
    assert_eq!(by_column.1, by_point.1, "{manifest}");
    assert!(by_column == by_point, "{manifest}");
    assert_eq!(never.unwrap_or(0.0), 0.0);
    swept
}

fn number(dice: &mut Dice, depth: usize) -> String {
    if depth == 0 {
        return dice
            .pick(&["x", "x", "y", "k", "c", "2", "0.5", "0"])
            .to_owned();
    }
    let [a, b] = [(); 2].map(|()| number(dice, depth - 1));
    match dice.below(12) {
        0..5 => format!(
            "({a} {} {b})",
            dice.pick(&["+", "-", "*", "/", "+", "%", "^"])
        ),
        5 | 6 => format!("{}({a})", dice.pick(&["exp", "sqrt", "atan", "floor", "-"])),
        7 => format!("{}({a}, {b}, 1)", dice.pick(&["min", "max", "mean"])),
        8 => format!("normal_cdf({a})"),
        9 => format!("if({}, {a}, missing)", condition(dice, depth - 1)),
        10 => format!("({a} + sum(i * k, i, 1, 3))"),
        _ => format!("if({}, {a}, {b})", condition(dice, depth - 1)),
    }
}

fn condition(dice: &mut Dice, depth: usize) -> String {
    let [a, b] = [(); 2].map(|()| number(dice, depth));
    match dice.below(4) {
        0 => format!("({a} < {b} and site != 'north')"),
        1 => format!("(not x > 0.3 or {a} >= {b})"),
        _ => format!("{a} {} {b}", dice.pick(&["<", ">=", "!="])),
    }
}

#[test]
fn random_formulas_give_the_same_bytes_and_the_same_errors() {
    let mut dice = Dice::new(1);
    let mut shares = Vec::new();
    for _ in 0..60 {
        let mut axes = vec![
            "x: {from: -1, to: 2, points: 50}",
            "y: [0.25, 3, 7, 1e-3, 11]",
            "measured: {file: sites.csv}",
        ];
        let grid: Vec<_> = (1..=3)
            .rev()
            .map(|left| axes.remove(dice.below(left)))
            .collect();
        let (first, second) = (number(&mut dice, 2), number(&mut dice, 2));
        let guard = dice.pick(&["or_missing", "or_missing", ""]);
        let lab = Lab::with(format!(
            "params: {{c: 3 * k - y}}\ngrid: {{{}}}\nwhere: {}\ncolumns:\n  a: c + x\n  \
             b: {guard}({first})\n  d: or_missing(b * {second})\n  e: or_missing({})\n",
            grid.join(", "),
            dice.pick(&["true", "x < y", "k != 2"]),
            condition(&mut dice, 1),
        ));
        lab.write(
            "experiments/sites.csv",
            "site,k\nnorth,1\nsouth,2\neast,0.5\nwest,4\n",
        );
        shares.push(both_ways(&lab));
    }
    let count = |wanted: fn(&Option<f64>) -> bool| shares.iter().filter(|own| wanted(own)).count();
    assert!(count(Option::is_none) >= 2, "{shares:?}");
    assert!(count(|share| *share > Some(0.5)) >= 30, "{shares:?}");
}

#[test]
fn replication_is_swept_wherever_time_stands_in_the_grid() {
    let time = "time: {from: 0, to: 3, points: 100}";
    for (params, grid) in [
        (
            "rate: 1",
            format!("f: [0, 1, 2, 9], rejuvenation: [none, parallel], {time}"),
        ),
        (
            "rejuvenation: parallel",
            format!("{time}, attack: [parallel, sequential], f: [0, 1, 4]"),
        ),
        (
            "rate: time / 2",
            format!("f: [0, 1, 2, 9], attack: [parallel, sequential], {time}"),
        ),
        (
            "time: 2",
            "f: [0, 1, 2, 9], rate: {from: 0, to: 2, points: 200}".to_owned(),
        ),
    ] {
        let lab = Lab::with(format!(
            "model: replication\nparams: {{n: 3 * f + 1, interval: 0.7, {params}}}\ngrid: {{{grid}}}\n\
             columns: [n, reliability, unreliability, availability, unavailability, resilience]"
        ));
        assert_eq!(both_ways(&lab), Some(1.0), "{grid}");
    }
}

#[test]
fn the_first_point_that_fails_is_named() {
    for column in ["reliability", "sqrt(0.5 - time)"] {
        let lab = Lab::with(format!(
            "model: replication\nparams: {{n: 4}}\ngrid: {{time: {{from: 0, to: 1, points: 200}}, \
             f: [1, 4, 2, 3]}}\ncolumns:\n  a: {column}\n  b: reliability(n=9)\n"
        ));
        assert_eq!(both_ways(&lab), None);
    }
}

#[test]
fn random_trees_give_the_same_bytes_in_lanes() {
    let mut dice = Dice::new(2);
    for _ in 0..12 {
        let mut names: Vec<_> = (0..9).map(|event| format!("e{event}")).collect();
        let mut manifest = "model: fault-tree\nparams:\n  top: g11\n  events:\n".to_owned();
        for name in &names {
            let value = dice.pick(&["p", "0.3", "1e-9", "exponential(rate=p)", "1 - p * p"]);
            manifest += &format!("    {name}: {value}\n");
        }
        manifest += "  gates:\n";
        for gate in 0..12 {
            let a = names[names.len() - 1].clone();
            let [b, c] = [(); 2].map(|()| &names[dice.below(names.len() - 1)]);
            let formula = match dice.below(4) {
                0 => format!("{a} and ({b} or {c})"),
                1 => format!("{a} or {b} and not {c}"),
                2 => format!("xor({a}, {b})"),
                _ => format!("atleast(2, {a}, {b}, not {c})"),
            };
            manifest += &format!("    g{gate}: {formula}\n");
            names.push(format!("g{gate}"));
        }
        manifest += "grid: {time: [1, 5], p: {from: 0, to: 1, points: 75}}\n";
        let lab = Lab::with(manifest + "columns: [probability, point_availability]\n");
        assert_eq!(both_ways(&lab), Some(1.0));
    }
}

#[test]
fn swept_points_are_saved_with_their_warnings() {
    let lab = Lab::with(
        "params: {k: 1}\ngrid: {x: {from: 1, to: 1000}}\ncolumns:\n  y: x * sum(2, k, 1, 3)\n  \
         z: sum((-1)^i * 1e17 + i, i, 1, 4)\n",
    );
    assert_eq!(both_ways(&lab), Some(1.0));
    lab.run("run --force -j 1").is(0, &["cancel"]);
    lab.edit("experiments/a.yaml", "1000", "900");
    lab.run("run -j 1")
        .is(0, &["900 saved points reused", "cancel"]);
}
