title: The best cleansing interval for a given maintenance time
model: protection
params: {time: 50, precision: 0.03}
grid:
  attack: [independent, synchronised]
  downtime: [0.001, 0.01, 0.03]
  cleansing: [0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10]
columns: [pfd]
figures:
  - kind: line
    shared_axes: y
    width: 175mm
    x: cleansing
    y: pfd
    series: downtime
    panel: attack
    style: both
    x_scale: log
    y_scale: log
    names: {cleansing: days between cleansings, downtime: $T$, pfd: mean pfd of the first 50 days}
claims:
  - says: The paper's daily cleansing is too frequent for independent attacks, and too rare for synchronised ones
    at: {attack: independent, downtime: 0.01, cleansing: 1}
    holds: pfd(cleansing=3) < pfd and pfd(attack=synchronised, cleansing=0.3) < pfd(attack=synchronised)
