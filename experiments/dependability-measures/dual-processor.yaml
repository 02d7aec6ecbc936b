title: Two processors with repair, in three states
source: Dual processor
model: markov
params:
  l: 1
  m: 5
  states: [both, one, none]
  transitions:
    - {from: both, to: one, rate: 2 * l}
    - {from: one, to: both, rate: m}
    - {from: one, to: none, rate: l}
    - {from: none, to: one, rate: m}
  up: [both, one]
  steady: (2 * l * m + m^2) / (2 * l^2 + 2 * l * m + m^2)
  a: sqrt(l^2 + 4 * l * m)
  r: sqrt(l^2 + 6 * l * m + m^2)
grid:
  time: {from: 0, to: 3, step: 0.03}
columns: [point_availability, reliability]
figures:
  - {kind: line, x: time, y: [point_availability, reliability], x_label: $\lambda t$, y_label: 'probability, with $\mu = 5\lambda$', names: {point_availability: availability $A(t)$, reliability: reliability $R(t)$}}
claims:
  - says: The closed form of A(t)
    holds: >-
      close(point_availability, steady - 4 * l^2 * exp(-(3*l + 2*m + a) * time / 2) / (a^2 + (3*l + 2*m) * a)
      - 4 * l^2 * exp(-(3*l + 2*m - a) * time / 2) / (a^2 - (3*l + 2*m) * a))
  - {says: The closed form of the steady state, at: {time: 0}, holds: "close(availability(time=inf), steady)"}
  - says: The closed form of R(t)
    holds: >-
      close(reliability, 4 * l^2 * exp(-(3*l + m - r) * time / 2) / ((3*l + m) * r - r^2)
      - 4 * l^2 * exp(-(3*l + m + r) * time / 2) / ((3*l + m) * r + r^2))
  - says: The last row of the rate matrix of two processors with repair is (0, μ, μ)
    section: The slide “Dual processor system with repair”
    at: {time: 0}
    value: -point_availability(initial=none, time=1e-9) / 1e-9
    printed: "5"
    corrected: "-5.0000"
    verdict: erratum
    ours: It is (0, μ, −μ).
    example: With μ = 5, the printed row adds up to 10. With −5 as its last entry it adds up to 0.
    because: Each row of a rate matrix adds up to 0. The slide's closed forms are right.
    caveat: This rests on extracted text, which may have lost the sign itself.
