title: Four replicas against one node, when the attacker's speed is known only to a factor of three
model: replication
params: {n: 4, f: 1, attack: parallel}
uncertain:
  rate: lognormal(median=1, error_factor=3)
samples: 1024
grid:
  time: {from: 0.02, to: 1, step: 0.02}
columns:
  gain: reliability - reliability(n=1, f=0)
  mean_gain: expected(gain)
  gain_05: quantile(gain, 0.05)
  gain_95: quantile(gain, 0.95)
  ahead: chance(gain > 0)
figures:
  - x: time
    width: 175mm
    x_label: mission time, in median times to intrude one node
    panels:
      - y: mean_gain
        band: [gain_05, gain_95]
        names: {gain_05: 5%, gain_95: 95%}
        y_label: mean gain in reliability
        lines: [{y: 0}]
      - {y: ahead, y_label: chance that four replicas are ahead}
claims:
  - says: They are ahead exactly when the rate times the mission is below the paper's crossing
    where: time >= 0.1 and time <= 0.7
    holds: >-
      agrees(ahead, normal_cdf(log(root(gain(rate=1), time, 0.01, 2) / time), 0,
      log(3) / normal_quantile(0.95)))
  - says: To be 95% sure of a gain, the mission must end at a third of that crossing
    at: {time: 1}
    holds: agrees(root(quantile(gain, 0.05), time, 0.01, 1), root(gain(rate=1), time, 0.01, 2) / 3)
