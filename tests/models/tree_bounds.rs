//! The bounds of a tree that has no room for its diagram hold its exact probability.

use crate::support::*;

fn tree(dice: &mut Dice, negates: bool) -> String {
    let events: Vec<_> = (0..30)
        .map(|i| format!("n{i}: {}", dice.between(0.0, 0.6).powi(2)))
        .collect();
    let mut gates = Vec::new();
    for gate in 30..70 {
        let [a, b, c] = [(); 3].map(|()| format!("n{}", dice.below(gate)));
        let sign = if negates && dice.below(4) == 0 {
            "not "
        } else {
            ""
        };
        gates.push(match dice.below(3) {
            0 => format!("n{gate}: '{a} and ({sign}{b} or {c})'"),
            1 => format!("n{gate}: '{a} or ({sign}{b} and {c})'"),
            _ => format!("n{gate}: 'atleast(2, {a}, {b}, {sign}{c})'"),
        });
    }
    let all: Vec<_> = (60..70).map(|gate| format!("n{gate}")).collect();
    format!(
        "gates={{{}, t: 'atleast(4, {})'}} ; events={{{}}} ; top=t",
        gates.join(", "),
        all.join(", "),
        events.join(", ")
    )
}

#[test]
fn bounds_hold_the_exact_probability() {
    let (mut dice, mut pruned) = (Dice::new(7), 0);
    for turn in 0..60 {
        let tree = tree(&mut dice, turn % 2 == 1);
        let exact = number("fault-tree", &tree, "probability");
        for limit in [2, 3000, 4000, 6000, 20_000, 60_000_000] {
            let found = row(
                "fault-tree",
                &format!("{tree} ; max_nodes={limit}"),
                "probability_bounds",
            );
            let [lower, upper] = ["lower", "upper"].map(|end| float(&found[end]));
            assert!(lower <= exact && exact <= upper, "{exact} and {found:?}");
            assert!(limit < 60_000_000 || upper - lower <= 1e-8 * upper);
            pruned += usize::from(0.0 < lower && lower < 0.999_999 * upper && upper < 1.0);
        }
    }
    assert!(pruned > 20, "{pruned}");
}
