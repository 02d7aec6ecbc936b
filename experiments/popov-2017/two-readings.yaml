title: The disputed statements, under our reading and under a second
# The second reading is the best of 576 combinations that were tried after the results were known. It is a lead, and not
# a reproduction. The model's defaults are the first.
model: protection
params:
  time: 350
  runs: 6000
  window: if(from_day_0, time, 50)
  # Patching alone over cleansing alone: above 1 while cleansing is ahead.
  lead: pfd(patching=immediate) / pfd(cleansing=1)
  immediate: pfd(attack=synchronised, patching=immediate, detection=1)
  deferred: pfd(attack=synchronised, patching=deferred)
  patched: survival(patching=immediate)
  cleansed: survival(cleansing=1)
  measured: >-
    [lead(time=250),
    (1 - cleansed(time=250)) / (1 - patched(time=250)),
    pfd(attack=synchronised) / pfd,
    pfd(attack=synchronised, cleansing=1, patching=immediate) / pfd(cleansing=1),
    lead(attack=synchronised, time=300),
    deferred(detection=0.8) / immediate,
    deferred(detection=0.2) / immediate,
    (1 - survival(attack=synchronised, patching=deferred, detection=0.2)) / (1 - patched(attack=synchronised))]
grid:
  statements:
    - {number: 1, ratio_of: "pfd of patching over cleansing, day 250", least: 1, most: inf}
    - {number: 2, ratio_of: "risk of cleansing over patching, to day 250", least: 1, most: inf}
    - {number: 3, ratio_of: "pfd of synchronised over independent attacks, no maintenance", least: 10, most: inf}
    - {number: 4, ratio_of: "pfd of both, synchronised, over cleansing, independent", least: 1, most: inf}
    - {number: 5, ratio_of: "pfd of patching over cleansing, synchronised, day 300", least: 1, most: inf}
    - {number: 6, ratio_of: "pfd of deferred over immediate patching, detection 0.8", least: 0.9, most: 1.1}
    - {number: 7, ratio_of: "the same, detection 0.2", least: 1, most: inf}
    - {number: 8, ratio_of: "risk of deferred over immediate patching, detection 0.2", least: 1, most: inf}
  readings:
    - {reading: ours, releases: shared, from_day_0: false}
    - {reading: second, releases: separate, from_day_0: true}
columns:
  ratio: measured[number - 1]
figures:
  - kind: table
    width: 175mm
    columns: [ratio_of, least, most]
    across: reading
    value: ratio
    highlight: least < ratio_low and ratio_high < most
    names: {ratio_of: "ratio, at day 350 unless stated", least: paper needs from, most: to, ratio: reading (highlighted where met)}
claims:
  - says: Under our reading, no ratio is one that the paper's statement needs
    at: {reading: ours}
    holds: ratio < least or ratio > most
  - says: The second reading gives the order of survival from day 250, and all three statements on deferred patching
    at: {reading: second, number: [2, 6, 7, 8]}
    holds: least < ratio < most
  - says: It does not give the first crossing, the tenfold harm or the order of all curves
    at: {reading: second, number: [1, 3, 4]}
    holds: ratio < least or ratio > most
  - says: Under it, the crossing under synchronised attack lies between days 250 and 350, too near day 300 to judge
    at: {reading: second, number: 5}
    holds: lead(attack=synchronised, time=250) > 1 and lead(attack=synchronised) < 1 and abs(ratio - 1) < 0.02
  - says: Under it, deferred patching is within 10% of immediate patching at every 50th day, with detection 0.8 and 0.5
    at: {reading: second, number: 6}
    holds: >-
      sum(sum(abs(deferred(detection=0.2 + 0.3 * d, time=50 * k) / immediate(time=50 * k) - 1) < 0.1, k, 1, 7), d, 1, 2) == 14
