//! Generated logs, and likelihoods that are written out apart from ours.

use crate::support::*;

#[derive(Clone, Copy)]
pub struct Row {
    pub entry: f64,
    pub lower: f64,
    pub upper: f64,
    pub count: f64,
}

#[derive(Clone, Copy, Debug)]
pub enum Watch {
    RightCensored,
    /// Looked at from time to time.
    Intervals,
    /// Looked at once.
    Inspected,
    LateEntry,
    LateEntryAndIntervals,
}

pub const WATCHES: [Watch; 5] = [
    Watch::RightCensored,
    Watch::Intervals,
    Watch::Inspected,
    Watch::LateEntry,
    Watch::LateEntryAndIntervals,
];

/// What is seen of units whose lives are around 100.
pub fn observe(
    dice: &mut Dice,
    watch: Watch,
    units: usize,
    life: impl Fn(&mut Dice) -> f64,
) -> Vec<Row> {
    let mut rows = Vec::new();
    while rows.len() < units {
        let is_late = matches!(watch, Watch::LateEntry | Watch::LateEntryAndIntervals);
        let entry = if is_late {
            dice.pick(&[0.0, 20.0, 40.0, 60.0])
        } else {
            0.0
        };
        let (life, end) = (life(dice), entry + 20.0 * (1 + dice.below(9)) as f64);
        let (lower, upper) = match watch {
            _ if life <= entry => continue,
            _ if life > end => (end, f64::INFINITY),
            Watch::RightCensored | Watch::LateEntry => (life, life),
            Watch::Inspected => (0.0, end),
            _ => (20.0 * (life / 20.0).floor(), 20.0 * (life / 20.0).ceil()),
        };
        rows.push(Row {
            entry,
            lower,
            upper,
            count: 1.0,
        });
    }
    rows
}

pub fn saved(lab: &Lab, rows: &[Row]) -> String {
    let line = |row: &Row| format!("{},{},{},{}\n", row.entry, row.lower, row.upper, row.count);
    lab.write(
        "log.csv",
        "entry,lower,upper,count\n".to_owned() + &rows.iter().map(line).collect::<String>(),
    )
}

/// A density is taken from differences, which leaves about eight digits.
pub fn log_likelihood(rows: &[Row], survival: impl Fn(f64) -> f64) -> f64 {
    let survival = |t: f64| {
        if t == 0.0 {
            1.0
        } else if t.is_infinite() {
            0.0
        } else {
            survival(t)
        }
    };
    let chance = |row: &Row| match row.lower == row.upper {
        true => {
            (survival(row.lower * (1.0 - 1e-5)) - survival(row.lower * (1.0 + 1e-5)))
                / (2e-5 * row.lower)
        }
        false => survival(row.lower) - survival(row.upper),
    };
    rows.iter()
        .map(|row| row.count * (chance(row) / survival(row.entry)).ln())
        .sum()
}

pub fn survival(family: &str, p: &[f64], t: f64) -> f64 {
    let normal = |z: f64| libm::erfc(z / 2f64.sqrt()) / 2.0;
    let weibull = |shape: f64, scale: f64| (-(t / scale).powf(shape)).exp();
    match family {
        "exponential" => (-p[0] * t).exp(),
        "weibull" => weibull(p[0], p[1]),
        "weibull, shape=1.5" => weibull(1.5, p[0]),
        "lognormal" => normal((t.ln() - p[0]) / p[1]),
        "normal" => normal((t - p[0]) / p[1]),
        "loglogistic" => 1.0 / (1.0 + (t / p[1]).powf(p[0])),
        "mixture" => p[0] * weibull(p[1], p[2]) + (1.0 - p[0]) * weibull(p[3], p[4]),
        _ => {
            let term = |n: i32| {
                ((p[0] + f64::from(n)) * (p[1] * t).ln()
                    - p[1] * t
                    - libm::lgamma(p[0] + f64::from(n + 1)))
                .exp()
            };
            1.0 - (0..80).map(term).sum::<f64>()
        }
    }
}

/// The highest value of a function with one peak between `low` and `high`.
pub fn peak(f: impl Fn(f64) -> f64, low: f64, high: f64) -> f64 {
    let scan = std::iter::successors(Some(low), |x| Some(1.05 * x)).take_while(|x| *x < high);
    let near = scan
        .filter(|x| f(*x).is_finite())
        .max_by(|a, b| f(*a).total_cmp(&f(*b)))
        .unwrap();
    let (mut low, mut high) = (near / 1.05, near * 1.05);
    for _ in 0..60 {
        let (left, right) = (low + (high - low) / 3.0, high - (high - low) / 3.0);
        if f(left) > f(right) {
            high = right
        } else {
            low = left
        }
    }
    f(low)
}

pub fn two_populations(dice: &mut Dice) -> f64 {
    if dice.uniform() < 0.3 {
        dice.weibull(1.5, 25.0)
    } else {
        dice.weibull(6.0, 130.0)
    }
}

/// Half the 95% point of χ² with one degree of freedom.
pub const HALF_CHI_SQUARE: f64 = 1.920_729_410_347_062;

/// With 400 logs, a true 95% lies between 91.5% and 98.5% in all but one try in 700.
#[track_caller]
pub fn covers(what: &str, truths: &[(&str, f64)], mut setting: impl FnMut() -> String) {
    let (mut hits, names) = (
        vec![0; truths.len()],
        truths.iter().map(|(name, _)| *name).collect::<Vec<_>>(),
    );
    for _ in 0..400 {
        let fit = row("lifetime", &setting(), &names.join(","));
        for (hits, (name, truth)) in hits.iter_mut().zip(truths) {
            *hits += usize::from(
                (float(&fit[&format!("{name}_low")])..=float(&fit[&format!("{name}_high")]))
                    .contains(truth),
            );
        }
    }
    println!("{what}: {names:?} covered {hits:?} times in 400");
    assert!(
        hits.iter().all(|hits| (366..=394).contains(hits)),
        "{what}: {names:?} covered {hits:?} times in 400"
    );
}
