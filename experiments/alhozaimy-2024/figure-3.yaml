title: Failures and reconfigurations of the server
source: Figure 3
model: reconfiguration
params:
  lifetime: exponential(mean=4000)
  work: 1050
  pause: 2
  reboot: 4
  request: 1                  # the paper does not say how long a request takes
  runs: 2000
grid:
  reading: [lifetime, per-request]
  segment: [10, 20, 35, 50, 75, 105, 150, 210]
columns: [failures, reboots, reconfigurations]
figures:
  - kind: line
    shared_axes: y
    width: 175mm
    x: segment
    y: [failures, reconfigurations]
    style: both
    x_label: segment $\tau$ (s)
    y_label: mean count
    y_scale: log
    panels:
      - {title: $F$ is the law of the lifetime, at: {reading: lifetime}}
      - {title: '$F(\text{age})$ is the risk at each request', at: {reading: per-request}}
claims:
  - says: Longer segments mean fewer reconfigurations
    holds: reconfigurations(segment=2 * segment) < reconfigurations
  - says: If the exponential F is the law of the lifetime, the mean number of failures is E/MTBF for every τ
    at: {reading: lifetime}
    holds: agrees(failures, 1050 / 4000)
  - says: If F(age) is the chance of failing at each request, longer segments do mean more failures
    where: reading == "per-request" and segment <= 50
    holds: failures(segment=2 * segment) > failures
