title: Two channels or three?
model: protection
params: {cleansing: 1, patching: immediate, runs: 3000}
grid:
  attack: [independent, synchronised]
  architecture:
    - {needed: 1, channels: 2}
    - {needed: 2, channels: 3}
    - {needed: 1, channels: 3}
  time: {from: 50, to: 200, step: 50}
columns: [pfd]
figures:
  - {kind: line, x: time, y: pfd, series: architecture, label: "{needed} out of {channels}", panel: attack, style: both, x_range: [0, 210], y_scale: log, names: {time: days, pfd: system pfd (mean of 50 days)}, width: 175mm, shared_axes: y}
claims:
  - says: Under independent attacks, one out of three beats one out of two, which beats two out of three
    at: {attack: independent, needed: 1, channels: 2}
    holds: pfd(channels=3) < pfd and pfd < pfd(channels=3, needed=2)
