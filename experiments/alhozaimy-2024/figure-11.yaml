title: The best segment within a budget
source: Figure 11
model: reconfiguration
params:
  lifetime: cdf((t / 600)^2)  # any law whose hazard rises gives the same segments
  work: 500
  pause: 10
  budget: allowance * work
grid:
  allowance: {from: 1.1, to: 1.6, step: 0.0025}
columns:
  best: best_segment / work
  equation_17: 1 / (1 + (budget - work) / pause)
figures:
  - kind: line
    x: allowance
    y: [best, equation_17]
    style: {best: steps}
    x_label: budget $E_r^{\max}/E$
    y_label: best segment $\tau_\mathrm{opt}/E$
    names: {best: within the budget, equation_17: equation 17}
claims:
  - {says: With 10% to spare the best τ/E is a little above 0.16, at: {allowance: 1.1}, value: best, holds: 0.16 < best < 0.17}
  - says: With a budget 60% above E, the best segment is about 0.02 of the work
    section: Section 6, the text on Figure 11
    at: {allowance: 1.6}
    value: best
    printed: "0.02"
    corrected: "0.0323"
    verdict: erratum
    ours: The best segment is {best:3} of the work.
    example: Take E = 500, ρ = 10 and a budget of 800. Equation 17 gives τ/E = 1/(1 + 300/10) = 1/31 = {equation_17:3}.
    because: The number does not follow from the equation that the figure draws.
  - says: The segment τ = E/κ of equation 17 keeps the total time within the budget
    section: Section 6, equations 13 to 17
    value: total_time(segment=equation_17 * work) - budget
    holds: total_time(segment=equation_17 * work) <= budget + 1e-9
    verdict: erratum
    ours: It exceeds the budget whenever κ is not a whole number, by up to one pause.
    example: >-
      Take E = 500, ρ = 10 and a budget of 555. Then κ = 6.5 and τ = {500 / 6.5}, so there are 7 segments, and equation 10
      gives a total time of {total_time(segment=500 / 6.5)}.
    because: Equation 15 sets the whole number ⌈E/τ⌉ equal to κ. With ⌊κ⌋ in equation 17 the budget is kept.
    caveat: At the budgets that the paper quotes, κ is whole.
  - {says: "With κ rounded down, it does", holds: total_time(segment=work / floor(1 / equation_17 + 1e-9)) <= budget + 1e-9}
  - {says: "With nothing to spare, there is no reconfiguration", at: {allowance: 1.1}, holds: best(allowance=1) == 1}
