title: Three modules that vote, and share a spare
model: fault-tree
params:
  gates:
    system: atleast(2, first, second, third)
    first: spare(a, s)
    second: spare(b, s)
    third: spare(c, s)
  events:
    a: &module {failure_rate: 1}
    b: *module
    c: *module
    s: {failure_rate: 1, dormancy: 0.1}
columns: [diagram]
figures:
  - {kind: graph}
claims:
  - says: It lasts through the loss of the spare, of one module, and until that of another
    holds: close(mttf, 1 / 3.1 + 1 / 3 + 1 / 2)
