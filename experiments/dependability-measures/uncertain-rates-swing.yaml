title: How far each of the multiprocessor's rates moves its chance of failure
model: fault-tree
params:
  events:
    P1: exponential(rate=processor_rate)
    P2: exponential(rate=processor_rate)
    M1: exponential(rate=memory_rate)
    M2: exponential(rate=memory_rate)
    M3: exponential(rate=memory_rate)
  gates:
    fails: (P1 and P2) or (M1 and M2 and M3)
  time: 1000
uncertain:
  # The rates are our own. Parts of one kind share theirs, so they err together.
  processor_rate: gamma(shape=2, rate=40000)
  memory_rate: gamma(shape=1, rate=10000)
columns:
  swings: swing(probability)
figures:
  - {kind: tornado, names: {memory_rate: memories' rate, processor_rate: processors' rate}, y_label: probability of failure within 1000 hours}
claims:
  - says: The memories' rate at its 95% point, ln(20) / 10000, gives the tree's closed form
    at: {input: memory_rate}
    holds: abs(raised - (1 - (1 - (1 - exp(-0.05))^2) * (1 - (1 - 20^-0.1)^3))) < 1e-12
