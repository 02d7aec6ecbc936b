title: Minimal cut sets
source: Cut sets
model: fault-tree
params:
  events: {e1: 0.01, e2: 0.02, e3: 0.3, e4: 0.4, e5: 0.05}
  gates:
    top: e1 or e2 or G1 or e5
    G1: e3 and e4
columns: [cut_sets]
figures:
  - {kind: table, names: {cut_set: minimal cut set}}
claims:
  - says: The minimal cut sets are {1}, {2}, {3, 4} and {5}
    holds: cut_set_count == 4 and among(cut_set, ["e1", "e2", "e3, e4", "e5"])
  - {says: A cut set's probability is the product of its events', at: {order: 2}, holds: "close(probability, 0.3 * 0.4)"}
  - {says: There are as many single points of failure as cut sets of one event, at: {order: 2}, holds: len(single_points) == 3}
  - says: The sum over the minimal cut sets estimates the top event's probability from above
    at: {order: 2}
    value: rare_event / unreliability
    holds: unreliability < rare_event and close(rare_event, 0.01 + 0.02 + 0.3 * 0.4 + 0.05)
