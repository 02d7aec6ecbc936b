title: Availability under sequential rejuvenation
source: Figure 10
model: replication
params: {k: 1, rejuvenation: sequential, time: inf, runs: 100}
grid:
  attack: [parallel, sequential]
  system:
    - {n: 2, f: 0}
    - {n: 3, f: 1}
    - {n: 4, f: 1}
    - {n: 5, f: 1}
  interval: {from: 0.01, to: 0.6, step: 0.01}
columns:
  A: availability
  gain: availability - availability(n=2, f=0)
  # The paper's protocol: 100 runs of 100,000 periods.
  simulated: if(f > 0 and among(interval, [0.1, 0.4]), availability(method=simulation, time=1e5 * interval), missing)
figures:
  - kind: line
    shared_axes: y
    width: 175mm
    x: interval
    y: A
    points: simulated
    series: system
    label: ⟨{n},{f},1⟩
    panel: attack
    title: "{attack} attack"
    x_label: rejuvenation offset $\delta$
    y_label: availability $A$
claims:
  - says: With two nodes online and f = 1, availability beats one node's at every δ
    at: {n: 3}
    holds: gain > 0
  # The authors read these four off simulated curves with steps of up to 0.01. Such a step is a tenth of the
  # first, and the one that is far smaller is held to that share.
  - says: Three nodes online beat one up to δ = 0.10 under parallel attack
    at: {attack: parallel, n: 4, interval: 0.01}
    value: root(gain, interval, 0.001, 1)
    printed: "0.10"
    within: 0.01
  - says: Three nodes online beat one up to δ = 0.26 under sequential attack
    at: {attack: sequential, n: 4, interval: 0.01}
    value: root(gain, interval, 0.001, 1)
    printed: "0.26"
    within: 0.01
  - says: Four nodes online beat one up to δ = 0.024 under parallel attack
    at: {attack: parallel, n: 5, interval: 0.01}
    value: root(gain, interval, 0.001, 1)
    printed: "0.024"
    within: 10%
  - says: Four nodes online beat one up to δ = 0.11 under sequential attack
    at: {attack: sequential, n: 5, interval: 0.01}
    value: root(gain, interval, 0.001, 1)
    printed: "0.11"
    within: 0.01
  - says: The paper's simulation protocol estimates the long-run availability
    where: simulated != missing
    holds: agrees(simulated, A)
  - says: The availability of the single reference node is (1 − eʳ)/r
    section: Section 4.3, the caption of Figure 10
    at: {n: 2}
    holds: close(A, (1 - exp(interval)) / interval)
    verdict: erratum
    ours: It is (1 − e⁻ʳ)/r.
    example: At r = 0.5 the printed expression is {(1 - exp(0.5)) / 0.5}, and the availability is {A(interval=0.5)}.
    because: The exponent has lost its minus sign.
    caveat: This rests on extracted text, which may have lost the sign itself. The journal's erratum may correct it too.
  - says: With the sign restored, the reference curve is (1 − e⁻ʳ)/r
    at: {n: 2}
    holds: close(A, (1 - exp(-interval)) / interval)
