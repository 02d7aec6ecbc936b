title: Two different processors with repair, in four states
source: Dual processor
model: markov
params:
  l1: 1
  l2: 2
  m1: 5
  m2: 8
  states: [A B, A, B, none]
  transitions:
    - {from: A B, to: B, rate: l1, label: $\lambda_1$}
    - {from: A B, to: A, rate: l2, label: $\lambda_2$}
    - {from: A, to: none, rate: l1, label: $\lambda_1$}
    - {from: B, to: none, rate: l2, label: $\lambda_2$}
    - {from: B, to: A B, rate: m1, label: $\mu_1$}
    - {from: A, to: A B, rate: m2, label: $\mu_2$}
    - {from: none, to: A, rate: m1, label: $\mu_1$}
    - {from: none, to: B, rate: m2, label: $\mu_2$}
  up: [A B, A, B]
  time: 0.7
columns: [diagram]
figures:
  - {kind: graph}
claims:
  - says: The system is available unless both processors are down
    holds: close(point_availability, 1 - l1 / (l1 + m1) * -expm1(-(l1 + m1) * time) * l2 / (l2 + m2) * -expm1(-(l2 + m2) * time))
  - says: With equal rates, four states give the MTTF of three, which is (3λ + μ)/2λ²
    holds: close(mttf(l2=l1, m2=m1), (3 * l1 + m1) / (2 * l1^2))
