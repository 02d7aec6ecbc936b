title: What follows a gas leak?
model: event-tree
params:                       # or just `file: plant.xml`, in Open-PSA form
  initiator: gas leak
  branches:
    detection: {fails: sensor or power, success: isolation, failure: large release}
    isolation: {fails: valve or power, success: contained, failure: blowdown}
    blowdown: {fails: vent, success: flared, failure: large release}
  events: {sensor: 0.02, power: 0.005, valve: 0.01, vent: 0.05}
columns: [sequences]          # or diagram; or probability, with `outcome`
figures:
  - {kind: bar, x: sequence, y: probability}
