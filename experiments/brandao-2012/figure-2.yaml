title: Mean time to failure
source: Figure 2
model: replication
grid:
  attack: [parallel, sequential]
  systems:
    - {family: "Crash: n = f + 1", n: f + 1}
    - {family: "Lim: n = ⌊fe/(e − 1)⌋ + 1", n: floor(f * e / (e - 1)) + 1}
    - {family: "BFT: n = 2f + 1", n: 2*f + 1}
    - {family: "BFT: n = 3f + 1", n: 3*f + 1}
    - {family: "Sqrt: n = f² + 1", n: f^2 + 1}
  f: {from: 0, to: 19}
where: n <= 20
columns: [mttf]
figures:
  - kind: line
    width: 175mm
    x: n
    y: mttf
    series: family
    style: both
    x_label: nodes $n$
    y_label: mean time to failure (one node = 1)
    lines: [{y: 1, label: one node}]
    panels:
      - {title: parallel attack, at: {attack: parallel}}
      - {title: sequential attack, at: {attack: sequential}, where: f <= 6}
claims:
  - says: Under sequential attack the mean life is f + 1 times one node's
    at: {attack: sequential}
    holds: close(mttf, f + 1)
  - says: Under parallel attack, n = f + 1 gives the harmonic sum, such as 1 + 1/2 + 1/3 + 1/4
    at: {attack: parallel, n: 4, f: 3}
    holds: close(mttf, 1 + 1/2 + 1/3 + 1/4)
  - says: The Lim family lives at least as long as one node
    at: {attack: parallel, family: "Lim: n = ⌊fe/(e − 1)⌋ + 1"}
    holds: mttf >= 1
  - says: For large n, one node's mean life is matched at f/n ≈ 0.63
    at: {attack: parallel, n: 1}
    value: root(mttf(n=100000, f=round(100000 * share)) - 1, share, 0.5, 0.9)
    printed: "0.63"
  - says: With n = 2f + 1 or n = 3f + 1 the mean life falls as f grows
    at: {attack: parallel, family: ["BFT: n = 2f + 1", "BFT: n = 3f + 1"]}
    holds: mttf(f=f + 1) < mttf
  - says: With n = 3f + 1 it tends to 40.5% of one node's
    at: {attack: parallel, family: "BFT: n = 3f + 1", f: 0}
    value: mttf(f=100000)
    printed: "40.5%"
  - says: With n = f² + 1 it tends to 0
    at: {attack: parallel, family: "Sqrt: n = f² + 1", f: 0}
    value: mttf(f=999)
    printed: "0.00"
  - says: With no tolerance it is 1/n
    at: {attack: parallel}
    holds: close(mttf(n=n, f=0), 1 / n)
