title: Reliability under parallel attack
source: Figure 3
model: replication
params:
  attack: parallel
grid:
  system:
    - {n: 1, f: 0}
    - {n: 2, f: 1}
    - {n: 4, f: 2}
    - {n: 3, f: 1}
    - {n: 4, f: 1}
    - {n: 7, f: 2}
  time: {from: 0, to: 2.5, step: 0.01}
columns:
  R: reliability
  gain: reliability / reliability(n=1, f=0)
figures:
  - kind: line
    x: time
    y: R
    series: system
    label: ⟨{n},{f}⟩
    x_label: mission time $\tau = \lambda t$
    y_label: reliability $R$
claims:
  - says: ⟨4,1⟩ stops beating one node at τ = 0.264
    at: {n: 4, f: 1, time: 0}
    value: root(gain - 1, time, 0.01, 2)
    printed: "0.264"
  - says: It is better at τ = 0.2, and worse at τ = 0.5
    at: {n: 4, f: 1, time: 0.2}
    holds: gain > 1 and gain(time=0.5) < 1
  - says: With n = f + 1, replication is better at every mission time
    where: n == f + 1 and f > 0 and time > 0
    holds: gain > 1
  - says: The Lim family crosses one node after τ = 1
    at: {n: 4, f: 2, time: 0}
    holds: root(gain - 1, time, 0.01, 5) > 1 and root(gain(n=7, f=4) - 1, time, 0.01, 5) > 1
  - says: With n = 2f + 1 or n = 3f + 1 the crossing comes before τ = 1
    where: n >= 2*f + 1 and f > 0 and time == 0
    holds: root(gain - 1, time, 0.01, 5) < 1
  - says: Two nodes with no tolerance are always worse than one
    where: n == 1 and time > 0
    holds: gain(n=2) < 1
  - says: Reliability falls with n, and rises with f
    where: f > 0 and time > 0
    holds: R(n=n + 1) < R and R(f=f - 1) < R
