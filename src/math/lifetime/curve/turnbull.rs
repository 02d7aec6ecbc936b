//! The survival curve of highest likelihood for failures that are known only between two ages (Turnbull, 1976), with
//! late entry as Frydman (1994) corrected it.
//!
//! The unknowns are the rises hⱼ ≥ 0 of the cumulative hazard. In them the log-likelihood is concave:
//!
//! ```text
//! Σ over failures  count · ln(1 − exp(−Σ hⱼ in its interval))  −  Σ survivorsⱼ · hⱼ
//! ```
//!
//! It is maximised by turns of the EM algorithm and of the iterative convex minorant (Wellner and Zhan, 1997).

use crate::error::Result;
use crate::math::lifetime::Observation;
use crate::math::numerics::search;
use crate::math::numerics::special::Z_95;

const MAX_TURNS: usize = 20_000;
/// The turns end when no cumulative hazard would move by more than this share, or the likelihood by its square.
const TOLERANCE: f64 = 1e-10;
/// An interval takes some twenty solutions, and is not sought for more distinct observations than this.
const MAX_FOR_INTERVALS: usize = 10_000;

/// The distinct observations.
pub struct Data(Vec<Observation>);

/// Failures in the steps from `first` up to, and not including, `end`.
struct Bracket {
    first: usize,
    end: usize,
    count: f64,
}

struct Problem {
    /// The ages at which the curve may fall.
    ages: Vec<f64>,
    /// The units that are known to have outlived each.
    survivors: Vec<f64>,
    brackets: Vec<Bracket>,
}

/// The likelihood, over the steps that someone outlived. At any other that lies in a bracket, the curve falls to 0.
struct Objective<'a> {
    survivors: Vec<f64>,
    brackets: Vec<&'a Bracket>,
    first_fatal: Option<usize>,
}

/// For each of `length` steps, the sum of the weights of the ranges that hold it.
fn covering(length: usize, ranges: impl Iterator<Item = (usize, usize, f64)>) -> Vec<f64> {
    let mut changes = vec![0.0; length + 1];
    for (first, end, weight) in ranges {
        changes[first] += weight;
        changes[end] -= weight;
    }
    running_sums(changes.into_iter().take(length))
}

fn running_sums(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let add = |sum: &mut f64, value: f64| {
        *sum += value;
        Some(*sum)
    };
    values.scan(0.0, add).collect()
}

impl Data {
    pub fn new(observations: &[Observation]) -> Self {
        let key = |seen: &Observation| [seen.lower, seen.upper, seen.entry].map(f64::to_bits);
        let mut rows = observations.to_vec();
        rows.sort_unstable_by_key(key);
        let merged = |same: &[Observation]| Observation {
            count: same.iter().map(|seen| seen.count).sum(),
            ..same[0]
        };
        Self(rows.chunk_by(|a, b| key(a) == key(b)).map(merged).collect())
    }

    /// A fall is best placed as late as it can be before a bracket ends or a unit enters. It needs a place of its own
    /// only if someone was last seen working since the one before. `marked` counts as both.
    fn problem(&self, marked: Option<f64>) -> Problem {
        let last_working = |seen: &Observation| {
            if seen.is_exact() {
                seen.lower.next_down()
            } else {
                seen.lower
            }
        };
        let mut openings: Vec<f64> = self.0.iter().map(last_working).chain(marked).collect();
        let closings = self.0.iter().flat_map(|seen| {
            [
                seen.upper,
                if seen.entry > 0.0 {
                    seen.entry
                } else {
                    f64::INFINITY
                },
            ]
        });
        let mut ages: Vec<f64> = closings
            .chain(marked)
            .filter(|age| age.is_finite())
            .collect();
        [&mut openings, &mut ages]
            .into_iter()
            .for_each(|values| values.sort_unstable_by(f64::total_cmp));
        let mut opened = None;
        ages.retain(|&age| {
            let before = Some(openings.partition_point(|&opening| opening < age));
            std::mem::replace(&mut opened, before) != before
        });

        let steps_until = |age: f64| ages.partition_point(|&step| step <= age);
        let outlived = |seen: &Observation| {
            let end = steps_until(last_working(seen));
            (
                if seen.entry > 0.0 {
                    steps_until(seen.entry).min(end)
                } else {
                    0
                },
                end,
                seen.count,
            )
        };
        let bracket = |seen: &Observation| Bracket {
            first: outlived(seen).1,
            end: steps_until(seen.upper),
            count: seen.count,
        };
        let brackets = self
            .0
            .iter()
            .filter(|seen| seen.has_failed())
            .map(bracket)
            .collect();
        Problem {
            survivors: covering(ages.len(), self.0.iter().map(outlived)),
            brackets,
            ages,
        }
    }

    /// The ages at which the curve falls, each with the cumulative hazard after it.
    pub fn steps(&self) -> Result<Vec<(f64, f64)>> {
        let problem = self.problem(None);
        let objective = problem.objective(0, 0.0);
        let hazards = objective.maximise(None)?;
        let finite = 0..objective.first_fatal.unwrap_or(problem.ages.len());
        let falls = finite.filter(|&step| {
            hazards[step + 1] - hazards[step] > 10.0 * TOLERANCE * hazards[step + 1]
        });
        let fatal = objective
            .first_fatal
            .map(|step| (problem.ages[step], f64::INFINITY));
        Ok(falls
            .map(|step| (problem.ages[step], hazards[step + 1]))
            .chain(fatal)
            .collect())
    }

    /// The cumulative hazards at `t` that a likelihood-ratio test at 5% does not reject.
    ///
    /// Holding that hazard fixed is the same as adding some units that outlive `t`, or taking some away (Thomas and
    /// Grunkemeier, 1975). So the search is over their number.
    pub fn interval(&self, t: f64) -> Result<Option<[f64; 2]>> {
        if self.0.len() > MAX_FOR_INTERVALS {
            return Ok(None);
        }
        let problem = self.problem(Some(t));
        let (steps, free) = (
            problem.ages.partition_point(|&age| age <= t),
            problem.objective(0, 0.0),
        );
        let mut hazards = free.maximise(None)?;
        let (highest, estimate) = (free.value(&hazards), hazards[steps]);
        // The hazard at `t` with these units added, and how far the test is from rejecting it.
        let mut with = |added: f64| {
            let objective = problem.objective(steps, added);
            hazards = objective.maximise(Some(&hazards))?;
            let value = objective.value(&hazards) + added * hazards[steps];
            let slack = Z_95 * Z_95 / 2.0 - (highest - value);
            Ok((hazards[steps], if slack.abs() < 1e-8 { 0.0 } else { slack }))
        };
        let mut solve = |units: &dyn Fn(f64) -> f64, near: f64, far: f64| {
            // Far from the data the problem is ill-conditioned, so the search goes out only as far as it must.
            let (mut inside, stride) = (near, 2.0f64.copysign(far - near));
            while (far - inside) * stride > 0.0 && with(units(inside + stride))?.1 > 0.0 {
                inside += stride;
            }
            if (far - inside) * stride <= 0.0 {
                return with(units(inside));
            }
            let root = search::root(
                |x| with(units(x)).map(|(_, slack)| slack),
                inside,
                inside + stride,
            )?;
            with(units(root.unwrap_or(inside)))
        };

        let is_fatal = free.first_fatal.is_some_and(|step| step < steps);
        let units: f64 = self.0.iter().map(|seen| seen.count).sum();
        let least = if estimate > 0.0 || is_fatal {
            solve(&libm::exp, -8.0, libm::log(units) + 12.0)?
        } else {
            (0.0, 0.0)
        };
        let fewest = problem.survivors[..steps]
            .iter()
            .copied()
            .fold(f64::INFINITY, f64::min);
        let most = match fewest {
            _ if steps == 0 => 0.0,
            0.0 => f64::INFINITY,
            _ => {
                // What is left of the slack is spent on a fall where no unit failed, at the cost of its survivors.
                let (hazard, slack) = solve(&|x| fewest * libm::expm1(x), 0.0, -16.0)?;
                hazard + slack.max(0.0) / fewest
            }
        };
        Ok(Some([if least.1 > 0.0 { 0.0 } else { least.0 }, most]))
    }
}

impl Problem {
    /// With `added` more units that outlive the first so many `steps`.
    fn objective(&self, steps: usize, added: f64) -> Objective<'_> {
        let mut survivors = self.survivors.clone();
        survivors[..steps]
            .iter_mut()
            .for_each(|count| *count += added);
        let unwatched = running_sums(
            [0.0]
                .into_iter()
                .chain(survivors.iter().map(|&count| f64::from(count <= 0.0))),
        );
        let (fatal, brackets): (Vec<_>, Vec<_>) = self
            .brackets
            .iter()
            .partition(|bracket| unwatched[bracket.end] > unwatched[bracket.first]);
        let held = covering(
            survivors.len(),
            fatal
                .iter()
                .map(|bracket| (bracket.first, bracket.end, 1.0)),
        );
        let first_fatal =
            (0..survivors.len()).find(|&step| survivors[step] <= 0.0 && held[step] > 0.0);
        Objective {
            survivors,
            brackets,
            first_fatal,
        }
    }
}

/// The functions below take the cumulative hazards, with a 0 in front.
impl Objective<'_> {
    fn value(&self, hazards: &[f64]) -> f64 {
        let failing = |bracket: &&Bracket| {
            bracket.count * libm::log(-libm::expm1(hazards[bracket.first] - hazards[bracket.end]))
        };
        let surviving = self
            .survivors
            .iter()
            .zip(hazards.windows(2))
            .map(|(count, pair)| count * (pair[1] - pair[0]));
        self.brackets.iter().map(failing).sum::<f64>() - surviving.sum::<f64>()
    }

    /// The gradient, and minus the diagonal of the second derivatives.
    fn slopes(&self, hazards: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut gradient, mut curvature) = (vec![0.0; hazards.len()], vec![0.0; hazards.len()]);
        for (step, count) in self.survivors.iter().enumerate() {
            gradient[step] += count;
            gradient[step + 1] -= count;
        }
        for &&Bracket { first, end, count } in &self.brackets {
            let odds = 1.0 / libm::expm1(hazards[end] - hazards[first]);
            gradient[end] += count * odds;
            gradient[first] -= count * odds;
            [first, end]
                .into_iter()
                .for_each(|side| curvature[side] += count * odds * (1.0 + odds));
        }
        (gradient, curvature)
    }

    /// The EM step, which takes each bracket for a Poisson count that is known only to be above 0.
    fn expected(&self, hazards: &[f64]) -> Vec<f64> {
        let cover = |weight: &dyn Fn(&Bracket) -> f64| {
            covering(
                self.survivors.len(),
                self.brackets
                    .iter()
                    .map(|bracket| (bracket.first, bracket.end, weight(bracket))),
            )
        };
        let exposed = cover(&|bracket| bracket.count);
        let events = cover(&|bracket| {
            -bracket.count / libm::expm1(hazards[bracket.first] - hazards[bracket.end])
        });
        let rise = |step: usize| match exposed[step] {
            0.0 => 0.0,
            exposed => {
                (hazards[step + 1] - hazards[step]) * events[step].max(0.0)
                    / (self.survivors[step] + exposed)
            }
        };
        running_sums([0.0].into_iter().chain((0..self.survivors.len()).map(rise)))
    }

    /// Newton's step with the diagonal alone, kept from falling by pooling adjacent violators.
    fn proposed(hazards: &[f64], gradient: &[f64], curvature: &[f64]) -> Vec<f64> {
        struct Pool {
            sum: f64,
            weight: f64,
            length: usize,
        }
        let mut pools: Vec<Pool> = Vec::new();
        for step in 1..hazards.len() {
            let weight = curvature[step].max(1e-9);
            let mut pool = Pool {
                sum: weight * hazards[step] + gradient[step],
                weight,
                length: 1,
            };
            while let Some(last) =
                pools.pop_if(|last| last.sum * pool.weight >= pool.sum * last.weight)
            {
                pool = Pool {
                    sum: pool.sum + last.sum,
                    weight: pool.weight + last.weight,
                    length: pool.length + last.length,
                };
            }
            pools.push(pool);
        }
        let levels = pools
            .iter()
            .flat_map(|pool| std::iter::repeat_n((pool.sum / pool.weight).max(0.0), pool.length));
        [0.0].into_iter().chain(levels).collect()
    }

    fn maximise(&self, start: Option<&[f64]>) -> Result<Vec<f64>> {
        let even = || {
            (0..=self.survivors.len())
                .map(|step| step as f64 / self.survivors.len() as f64)
                .collect()
        };
        let mut hazards: Vec<f64> = start
            .filter(|start| self.value(start).is_finite())
            .map_or_else(even, <[f64]>::to_vec);
        for _ in 0..MAX_TURNS {
            hazards = self.expected(&hazards);
            let ((gradient, curvature), value) = (self.slopes(&hazards), self.value(&hazards));
            let proposal = Self::proposed(&hazards, &gradient, &curvature);
            let step: Vec<f64> = proposal
                .iter()
                .zip(&hazards)
                .map(|(new, old)| new - old)
                .collect();
            let slope = crate::math::numerics::dot(&gradient, &step);
            let is_still = step
                .iter()
                .zip(&hazards)
                .all(|(step, hazard)| step.abs() <= TOLERANCE * hazard);
            if is_still || slope.abs() <= TOLERANCE * TOLERANCE * (1.0 + value.abs()) {
                return Ok(proposal);
            }
            // Near the top the value is flat to rounding, and only the slope can tell a step that overshoots.
            let gains = |there: &Vec<f64>| {
                self.value(there) >= value - 1e-12 * value.abs()
                    && crate::math::numerics::dot(&self.slopes(there).0, &step) >= -0.5 * slope
            };
            let blend = |share: f64| {
                hazards
                    .iter()
                    .zip(&proposal)
                    .map(|(old, new)| (1.0 - share) * old + share * new)
                    .collect()
            };
            match (0..50)
                .map(|halvings| blend(libm::scalbn(1.0, -halvings)))
                .find(gains)
            {
                Some(better) => hazards = better,
                None if slope <= 1e-12 * (1.0 + value.abs()) => return Ok(hazards),
                None => break,
            }
        }
        Err(
            unfinished!("Turnbull's estimate does not settle for this log")
                .hint("round the ages, or fit a law such as weibull"),
        )
    }
}
