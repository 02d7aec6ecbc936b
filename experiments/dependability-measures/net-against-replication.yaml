title: Brandão and Bessani's ⟨3,1⟩ with sequential rejuvenation, as a net
source: Activity networks
model: net
params:
  places: {turn: 1}
  activities:
    tick:
      delay: fixed(0.3)
      set: {turn: "mod(turn, 3) + 1", node_1.intruded: node_1.intruded * (turn != 1), node_2.intruded: node_2.intruded * (turn != 2), node_3.intruded: node_3.intruded * (turn != 3)}
  submodels:
    node:
      copies: 3
      places: {intruded: 0}
      activities:
        intrude: {delay: exponential(rate=1), when: intruded == 0, give: {intruded: 1}}
  up: node.intruded <= 1
  method: simulation
  runs: 20000
  # The same system in the replication model.
  exact: model(replication, reliability, n=3, f=1, rejuvenation=sequential, interval=0.3, time=time)
grid:
  time: {from: 0.25, to: 3, step: 0.25}
columns: [reliability, availability, exact]
figures:
  - {kind: line, x: time, y: exact, points: reliability, x_label: $\lambda t$, y_label: reliability, names: {exact: "replication, exact", reliability: "net, simulated"}}
claims:
  - {says: The net agrees with the replication model in reliability, holds: "agrees(reliability, exact)"}
  - says: And in availability
    holds: agrees(availability, model(replication, availability, n=3, f=1, rejuvenation=sequential, interval=0.3, time=time))
