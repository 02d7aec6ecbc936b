title: The mission time that sequential attack allows at one node's reliability
source: Figure 4
model: replication
params:
  attack: sequential
  n: f + 1
grid:
  f: [0, 1, 2, 3, 4]
  time: {from: 0.01, to: 1, step: 0.01}
columns:
  longer: root(unreliability(time=t) - unreliability(f=0), t, 0, 20)
figures:
  - kind: line
    x: time
    y: longer
    series: f
    x_label: one node's mission time $\tau$
    y_label: equally reliable mission time $\tau'$
    names: {f: $f$}
claims:
  - says: With f = 4, τ = 0.01 becomes τ′ = 1.28
    at: {f: 4, time: 0.01}
    value: longer
    printed: "1.28"
  - says: That is 128 times as long
    at: {f: 4, time: 0.01}
    value: longer / time
    printed: "128"
  - says: With f = 4, τ = 1 becomes only τ′ = 5.43
    at: {f: 4, time: 1}
    value: longer
    printed: "5.43"
  - says: With f = 0 the two times are equal
    at: {f: 0}
    holds: close(longer, time)
  - says: Reliability grows with f, and does not depend on n
    holds: unreliability(f=f + 1) < unreliability and close(reliability(n=n + 3), reliability)
