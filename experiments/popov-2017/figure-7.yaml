title: Deferred against immediate patching, under synchronised attack
source: Figure 7
model: protection
params: {attack: synchronised, precision: 0.03}
grid:
  policy:
    - {name: immediate, patching: immediate}
    - {name: "deferred, detection 0.8", patching: deferred, detection: 0.8}
    - {name: "deferred, detection 0.5", patching: deferred, detection: 0.5}
    - {name: "deferred, detection 0.2", patching: deferred, detection: 0.2}
  time: {from: 10, to: 350, step: 10}
columns: [pfd, survival]
figures:
  - kind: line
    width: 175mm
    x: time
    series: name
    names: {time: days, pfd: system pfd (mean of 50 days), survival: probability of no failed demand}
    panels: [{y: pfd, style: both, y_scale: log, where: "mod(time, 50) == 0"}, {y: survival}]
claims:
  - says: If a compromise is detected with probability 0.8 or 0.5, deferred patching gives practically the pfd of immediate patching
    section: Section IV.D, Figure 7
    at: {detection: [0.8, 0.5]}
    where: mod(time, 50) == 0
    holds: 0.9 * pfd(patching=immediate, detection=1) < pfd < 1.1 * pfd(patching=immediate, detection=1)
    verdict: not-reproduced
    ours: >-
      Deferred patching is better, by more than the paper's precision of 10%. Under the second reading the statement
      holds.
    example: >-
      Take Table I and synchronised attacks, with no cleansing. Over days 300 to 350, the pfd with detection 0.8 is
      {pfd(detection=0.8, time=350) / pfd(patching=immediate, detection=1, time=350):3} times that with immediate
      patching.
    because: Under our reading a deferred patch cleans a channel just when it is compromised, which an immediate one does only by chance.
  - says: With detection 0.8 or 0.5, the paper's 500 runs could not tell survival to days 200 and 350 from that with immediate patching
    at: {detection: [0.8, 0.5], time: [200, 350]}
    holds: >-
      abs(survival - survival(patching=immediate, detection=1))
      < normal_quantile(0.975) * sqrt(2 * central(survival) * (1 - central(survival)) / 500)
  - says: With detection 0.2 the pfd is higher than with 0.5 or 0.8
    where: detection == 0.2 and time >= 50
    holds: pfd > pfd(detection=0.5) and pfd > pfd(detection=0.8)
  - says: If a compromise is detected with probability 0.2, deferred patching gives a higher pfd than immediate patching
    section: Section IV.D, Figure 7
    at: {detection: 0.2}
    where: mod(time, 50) == 0
    holds: pfd > pfd(patching=immediate, detection=1)
    verdict: not-reproduced
    ours: >-
      For most of the mission its pfd is lower. Under the second reading the statement holds.
    example: >-
      Take Table I and synchronised attacks, with no cleansing. Over days 300 to 350, the pfd with detection 0.2 is
      {pfd(time=350) / pfd(patching=immediate, detection=1, time=350):3} times that with immediate patching.
    because: Under our reading a deferred patch cleans a channel just when it is compromised, which an immediate one does only by chance.
  - says: With detection 0.2, missions of 200 and 350 days are less likely to survive than with immediate patching
    section: Section IV.D, Figure 7
    at: {detection: 0.2, time: [200, 350]}
    holds: survival < survival(patching=immediate, detection=1)
    verdict: not-reproduced
    ours: >-
      They are a little more likely to survive. Under the second reading the statement holds.
    example: >-
      Take Table I and synchronised attacks, with no cleansing. To day 200, survival with detection 0.2 less that with
      immediate patching is {survival(time=200) - survival(patching=immediate, detection=1, time=200):3}.
    because: Under our reading a deferred patch cleans a channel just when it is compromised, which an immediate one does only by chance.
