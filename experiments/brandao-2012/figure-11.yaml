title: Five ways to use four machines
source: Figure 11
model: replication
params: {time: inf, runs: 100}
grid:
  design:
    - {case: one node and three helpers, n: 1, f: 0, rejuvenation: parallel, interval: r / 3, attack: parallel, rate: 3}
    - {case: "parallel rejuvenation, parallel attack", n: 3, f: 1, rejuvenation: parallel, interval: 3 * r, attack: parallel, rate: 1}
    - {case: "parallel rejuvenation, sequential attack", n: 3, f: 1, rejuvenation: parallel, interval: 3 * r, attack: sequential, rate: 3}
    - {case: "sequential rejuvenation, parallel attack", n: 4, f: 1, k: 1, rejuvenation: sequential, interval: r, attack: parallel, rate: 1}
    - {case: "sequential rejuvenation, sequential attack", n: 4, f: 1, k: 1, rejuvenation: sequential, interval: r, attack: sequential, rate: 3}
  r: {from: 0.005, to: 1, step: 0.005}
columns:
  A: availability
  gain: availability - availability(n=1, f=0, k=0, rejuvenation=parallel, interval=r / 3, rate=3)
  versus_parallel: availability - availability(n=3, f=1, k=0, rejuvenation=parallel, interval=3 * r)
  simulated: if(k == 1 and among(r, [0.05, 0.1, 0.6]), availability(method=simulation, time=1e5 * interval), missing)
figures:
  - kind: line
    width: 175mm
    x: r
    y: A
    points: simulated
    series: case
    x_label: time $r$ to rejuvenate one node
    y_label: availability $A$
    panels:
      - {title: quick rejuvenation, where: r <= 0.15}
      - {title: the whole range}
claims:
  - says: For each kind of rejuvenation, a focused sequential attack does more harm than a spread parallel one
    at: {f: 1, attack: sequential}
    holds: A < A(attack=parallel, rate=1)
  - says: Under parallel attack, sequential rejuvenation is the better one up to r = 0.58
    at: {k: 1, attack: parallel, r: 0.1}
    value: root(versus_parallel, r, 0.1, 1)
    printed: "0.58"
  - says: Under sequential attack it is never the better one
    at: {k: 1, attack: sequential}
    holds: versus_parallel < 0
  - says: For slow rejuvenation, parallel rejuvenation is better under either attack
    where: k == 1 and r >= 0.6
    holds: versus_parallel < 0
  - says: As r grows, one quickly rejuvenated node overtakes every replicated design
    where: f == 1 and r > 0.11
    holds: gain < 0
  - says: The paper's simulation protocol estimates the long-run availability
    where: simulated != missing
    holds: agrees(simulated, A)
