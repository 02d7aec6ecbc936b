title: What follows a gas leak?
model: event-tree
params:
  initiator: gas leak
  branches:
    detection: {fails: no_alarm, success: isolation, failure: large release}
    isolation: {fails: power or (valve_a and valve_b), success: blowdown, failure: late_blowdown}
    blowdown: {fails: power or vent, success: contained, failure: small release}
    late_blowdown: {function: blowdown, fails: power or vent, success: small release, failure: large release}
  gates:
    no_alarm: atleast(2, s1, s2, s3)
  events: {s1: 0.02, s2: 0.02, s3: 0.02, valve_a: 0.03, valve_b: 0.03, vent: 0.01, power: 0.002}
  outcome: large release
  blind: 3 * 0.02^2 - 2 * 0.02^3
columns: [diagram]
figures:
  - {kind: graph, width: 100mm}
claims:
  - says: A large release needs blind sensors, or no power, or both valves and the vent
    holds: abs(probability / (1 - (1 - blind) * (1 - 0.002) * (1 - 0.03^2 * 0.01)) - 1) < 1e-12
