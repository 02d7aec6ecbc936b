//! Decision diagrams and cut sets, against enumeration on random trees.

use crate::support::*;

/// A random tree with shared events and gates, and its truth table.
fn random_tree(dice: &mut Dice, events: usize, kinds: &[&str]) -> (String, Vec<bool>) {
    let mut parts: Vec<(String, Vec<bool>)> = (0..events)
        .map(|event| {
            (
                format!("e{event}"),
                (0..1 << events).map(|set| set >> event & 1 == 1).collect(),
            )
        })
        .collect();
    let mut gates = Vec::new();
    for gate in 0..3 + dice.below(9) {
        let inputs: Vec<_> = (0..2 + dice.below(3))
            .map(|input| {
                &parts[if input == 0 && gate > 0 {
                    parts.len() - 1
                } else {
                    dice.below(parts.len())
                }]
            })
            .collect();
        let (kind, names) = (
            dice.pick(kinds),
            inputs
                .iter()
                .map(|input| input.0.as_str())
                .collect::<Vec<_>>(),
        );
        let (text, holds): (_, fn(usize, usize) -> bool) = match kind {
            "and" => (names.join(" and "), |count, all| count == all),
            "or" => (names.join(" or "), |count, _| count > 0),
            "not" => (format!("not ({})", names.join(" and ")), |count, all| {
                count < all
            }),
            "xor" => (format!("xor({})", names.join(", ")), |count, _| {
                count % 2 == 1
            }),
            _ => (format!("atleast(2, {})", names.join(", ")), |count, _| {
                count >= 2
            }),
        };
        let table = (0..1 << events)
            .map(|set| {
                holds(
                    inputs.iter().filter(|input| input.1[set]).count(),
                    inputs.len(),
                )
            })
            .collect();
        gates.push(format!("g{gate}: '{text}'"));
        parts.push((format!("g{gate}"), table));
    }
    (
        format!("gates={{{}}}", gates.join(", ")),
        parts.pop().unwrap().1,
    )
}

fn minimal_sets(table: &[bool]) -> Vec<usize> {
    (0..table.len())
        .filter(|&set| table[set] && !(0..set).any(|other| other & set == other && table[other]))
        .collect()
}

fn members(set: usize, values: &[f64]) -> impl Iterator<Item = f64> {
    values
        .iter()
        .enumerate()
        .filter(move |(event, _)| set >> event & 1 == 1)
        .map(|(_, value)| *value)
}

fn probability(table: &[bool], p: &[f64]) -> f64 {
    let chance = |set: usize| {
        p.iter()
            .enumerate()
            .map(|(event, p)| if set >> event & 1 == 1 { *p } else { 1.0 - p })
            .product::<f64>()
    };
    (0..table.len()).filter(|&set| table[set]).map(chance).sum()
}

#[test]
fn fault_trees_agree_with_enumeration() {
    let mut dice = Dice::new(5);
    for round in 0..400 {
        let (gates, table) = random_tree(
            &mut dice,
            8,
            &["and", "or", "atleast", "not", "xor"][..if round % 2 == 0 { 3 } else { 5 }],
        );
        let p: Vec<f64> = (0..8).map(|_| dice.between(0.01, 0.9)).collect();
        let settings = format!(
            "{gates} ; events={{{}}}",
            p.iter()
                .enumerate()
                .map(|(event, p)| format!("e{event}: {p}"))
                .collect::<Vec<_>>()
                .join(", ")
        );
        let top = probability(&table, &p);
        close(number("fault-tree", &settings, "probability"), top, 1e-12);
        let mut sets: Vec<f64> = minimal_sets(&table)
            .into_iter()
            .map(|set| members(set, &p).product())
            .collect();
        sets.sort_by(|a, b| b.total_cmp(a));
        close(
            number("fault-tree", &settings, "cut_set_count"),
            sets.len() as f64,
            0.0,
        );
        close(
            number("fault-tree", &settings, "rare_event"),
            sets.iter().sum(),
            1e-12,
        );
        let listed = ask(
            "fault-tree",
            &format!("{settings} ; max_cut_sets=3"),
            "cut_sets",
        )
        .unwrap();
        assert_eq!(listed.len(), sets.len().min(3));
        listed
            .iter()
            .zip(&sets)
            .for_each(|(row, &expected)| close(float(&row["probability"]), expected, 1e-12));
        for row in ask("fault-tree", &settings, "importance")
            .unwrap()
            .iter()
            .filter(|_| top > 0.0)
        {
            let event: usize = row["event"].as_str().unwrap()[1..].parse().unwrap();
            let [without, with] = [0.0, 1.0].map(|fixed| {
                probability(&table, &[&p[..event], &[fixed], &p[event + 1..]].concat())
            });
            assert!(
                (float(&row["birnbaum"]) - (with - without)).abs() < 1e-12
                    && (float(&row["fussell_vesely"]) - (1.0 - without / top)).abs() < 1e-9,
                "{settings}"
            );
            close(float(&row["risk_achievement"]), with / top, 1e-10);
            close(float(&row["risk_reduction"]), top / without.abs(), 1e-10);
        }
    }
}

#[test]
fn attack_trees_agree_with_enumeration() {
    let mut dice = Dice::new(6);
    for _ in 0..150 {
        let (gates, table) = random_tree(&mut dice, 7, &["and", "or"]);
        let [p, cost, time] = [0.9, 50.0, 9.0]
            .map(|most| (0..7).map(|_| dice.between(0.1, most)).collect::<Vec<_>>());
        let leaves = (0..7).map(|leaf| {
            format!(
                "e{leaf}: {{probability: {}, cost: {}, time: {}}}",
                p[leaf], cost[leaf], time[leaf]
            )
        });
        let settings = format!(
            "{gates} ; leaves={{{}}}",
            leaves.collect::<Vec<_>>().join(", ")
        );
        let attacks: Vec<(f64, f64, f64)> = minimal_sets(&table)
            .into_iter()
            .map(|set| {
                (
                    members(set, &cost).sum(),
                    members(set, &p).product(),
                    members(set, &time).fold(0.0, f64::max),
                )
            })
            .collect();
        close(
            number("attack-tree", &settings, "probability"),
            probability(&table, &p),
            1e-12,
        );
        close(
            number("attack-tree", &settings, "cheapest_cost"),
            attacks
                .iter()
                .map(|attack| attack.0)
                .fold(f64::MAX, f64::min),
            1e-12,
        );
        close(
            number("attack-tree", &settings, "fastest_time"),
            attacks
                .iter()
                .map(|attack| attack.2)
                .fold(f64::MAX, f64::min),
            1e-12,
        );
        let front = attacks
            .iter()
            .filter(|a| !attacks.iter().any(|b| b != *a && b.0 <= a.0 && b.1 >= a.1));
        assert_eq!(
            ask("attack-tree", &settings, "front").unwrap().len(),
            front.count(),
            "{settings}"
        );
    }
    let shared = "gates={top: 'sand(a and b, a and c)'} ; leaves={a: {time: 4, cost: 1}, b: {time: 1}, c: {time: 2}} ; countermeasures={wall: {against: c}}";
    holds(
        "attack-tree",
        shared,
        "fastest_time == 6 and cheapest_cost == 1 and cheapest_cost(deployed=wall) == inf and probability(deployed=wall) == 0",
    );
}
