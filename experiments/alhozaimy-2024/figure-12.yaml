title: A controller that learns how to reconfigure
source: Figure 12
model: reconfiguration
params:
  work: 100
  budget: 112
  mechanisms:
    clear_caches: {pause: 0.8, reset: 0.2}
    restart: {pause: 3, reset: 1}
  rounds: 60
  runs: 300
grid:
  truth:                      # the controller never sees these
    - {name: mild Weibull wear, lifetime: "weibull(shape=1.3, scale=90)"}
    - {name: lognormal wear, lifetime: "lognormal(mu=4, sigma=1)"}
  round: {from: 1, to: 60}
columns:
  learned: learned_survival
  informed: best_survival
  mechanism: best_mechanism
figures:
  - kind: line
    width: 175mm
    where: round <= 50        # later all runs agree, and an interval then only says how many might not
    x: round
    y: [learned, informed]
    panel: name
    y_label: probability of finishing the work
    names: {learned: learning from its own log, informed: knowing the law}
claims:
  - {says: The controller never beats one that knows the law, holds: central(learned) <= informed * (1 + 1e-9)}
  - {says: It ends within 5% of it, at: {round: 60}, value: learned / informed, holds: learned > 0.95 * informed}
