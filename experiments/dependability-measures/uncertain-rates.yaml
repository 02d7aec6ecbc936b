title: The multiprocessor's fault tree, with failure rates that are known only roughly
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
  samples: histogram(probability, scale=log)
figures:
  - kind: histogram
    x_label: probability of failure within 1000 hours
claims:
  - says: A failure is more than half as likely again as the mean rates suggest
    holds: expected(probability) > 1.5 * probability
  - says: The mean has a closed form, from the gamma law's Laplace transform
    holds: >-
      agrees(expected(reliability),
      (2 * (40 / 41)^2 - (40 / 42)^2) * (3 * 10 / 11 - 3 * 10 / 12 + 10 / 13))
