title: Rejuvenation schedules
source: Figure 5
model: replication
params: {n: 4, f: 1, time: 9}
grid:
  schedule:
    - {rejuvenation: parallel, k: 0, interval: 4}
    - {rejuvenation: sequential, k: 0, interval: 1}
    - {rejuvenation: sequential, k: 1, interval: 1}
    - {rejuvenation: sequential, k: 2, interval: 1}
columns: [timeline]
figures:
  - {kind: timeline, panel: schedule, title: "{rejuvenation}, $k = {k}$", x_label: 'time, in units of $\Delta/4$', width: 175mm}
claims:
  - says: A node is offline for r = kδ at a time
    where: state != "online" and start > 0 and end < time
    holds: close(end - start, k * interval)
