title: Three adversaries who choose three paths
source: ADVISE
model: attack-graph
params:
  steps:
    phish_operator: {duration: exponential(mean=4), cost: 2, success: 0.5, detection: 0.3, gains: office}
    bribe_contractor: {duration: exponential(mean=20), cost: 60, success: 0.9, detection: 0.02, gains: workstation}
    exploit_modem: {duration: exponential(mean=30), cost: 15, success: 0.7, detection: 0.05, gains: controller, skills: {exploits: 8}}
    cross_firewall: {requires: office, duration: exponential(mean=6), cost: 3, success: 0.6, detection: 0.4, gains: workstation}
    reprogram: {requires: workstation, duration: exponential(mean=2), cost: 2, success: 0.9, detection: 0.05, gains: controller}
  goal: controller
  profiles:
    thrifty: {payoffs: {controller: 1000}, weights: {cost: 0.4, payoff: 0.6}, horizon: 4}
    cautious: {payoffs: {controller: 1000}, weights: {detection: 0.5, payoff: 0.5}, horizon: 4}
    expert: {payoffs: {controller: 1000}, weights: {detection: 0.3, payoff: 0.7}, horizon: 4, skills: {exploits: 9}}
grid:
  adversary: [race, thrifty, cautious, expert]
  time: {from: 0, to: 100, step: 2}
columns: [compromise, detection, expected_cost, mttf, likeliest_path]
figures:
  - {kind: line, x: time, series: adversary, x_label: days, names: {compromise: probability of compromise, detection: probability of detection}, panels: [{y: compromise}, {y: detection}], width: 175mm}
  - {kind: table, id: paths, at: {time: 100}, columns: [adversary, likeliest_path, mttf, expected_cost], digits: 3, names: {likeliest_path: likeliest path, mttf: mean days to compromise, expected_cost: cost by day 100}}
claims:
  - says: The thrifty adversary goes through the office, the cautious one bribes, and the expert uses the modem
    at: {time: 0, adversary: race}
    holds: >-
      close(mttf(adversary=thrifty), 4 / 0.5 + 6 / 0.6 + 2 / 0.9) and close(mttf(adversary=cautious), 20 / 0.9 + 2 / 0.9)
      and close(mttf(adversary=expert), 30 / 0.7)
  - says: None of the three does better than the optimal adversary
    at: {time: 30, adversary: race}
    holds: >-
      compromise(adversary=optimal) >= max(compromise(adversary=thrifty), compromise(adversary=cautious), compromise(adversary=expert))
