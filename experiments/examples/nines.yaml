title: How often must replicas be rejuvenated for five nines?
model: replication
params: {attack: parallel, rejuvenation: parallel, time: inf, n: 3 * f + 1}
grid:
  f: [0, 1, 2, 3]
  interval: {from: 0.001, to: 1, points: 31, scale: log}
columns: [availability]
figures:
  - x: interval
    y: availability
    series: f
    label: $f = {f}$
    x_scale: log
    y_scale: nines
    x_label: rejuvenation interval $\lambda\Delta$
    y_label: availability $A = \frac{1}{\Delta}\int_0^\Delta R(t)\,\mathrm{d}t$
    lines: [{y: 0.99999, label: five nines}]
claims:
  - says: One node is up for (1 − exp(−λΔ)) / λΔ of the time
    at: {f: 0}
    holds: close(availability, -expm1(-interval) / interval)
