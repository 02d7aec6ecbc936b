title: How often must a safety function be tested?
model: fault-tree
params:
  gates:
    one_of_one: a
    one_of_two: a and b
    two_of_three: atleast(2, a, b, c)
  events:
    a: &channel {failure_rate: rate, test_interval: 730 * months, repair_time: 8}
    b: *channel
    c: *channel
  common_causes:
    channels: {members: [a, b, c], beta: beta}
  rate: 2e-6                  # dangerous failures an hour that only a test reveals
  beta: 0.02
  time: 20 * 8760
  # The usual approximations, in which a failed channel is down for so many hours.
  channel_hours: 730 * months / 2 + 8
  group_hours: 730 * months / 3 + 8
  simplified: >-
    if(pairs == 0, rate * channel_hours,
    2 * pairs * ((1 - beta) * rate)^2 * channel_hours * group_hours + beta * rate * channel_hours)
grid:
  architecture:
    - {voting: 1oo1, top: one_of_one, pairs: 0}
    - {voting: 1oo2, top: one_of_two, pairs: 1}
    - {voting: 2oo3, top: two_of_three, pairs: 3}
  months: [1, 2, 3, 6, 12, 24, 48, 120]
columns:
  PFD: unavailability
  PFH: failure_frequency
figures:
  - x: months
    y: PFD
    series: voting
    style: both
    x_scale: log
    y_scale: log
    x_label: months between proof tests
    y_label: $\mathrm{PFD}_\mathrm{avg}$
    lines: [{y: 1e-1, label: SIL 1 limit}, {y: 1e-2, label: SIL 2 limit}, {y: 1e-3, label: SIL 3 limit}]
claims:
  - says: With tests at least once a year, the usual approximations are within 3%
    where: months <= 12
    holds: abs(PFD / simplified - 1) < 0.03
  - says: With yearly tests one channel reaches SIL 2, and either redundant design SIL 3
    at: {months: 12}
    holds: if(pairs == 0, 1e-3 <= PFD and PFD < 1e-2, 1e-4 <= PFD and PFD < 1e-3)
