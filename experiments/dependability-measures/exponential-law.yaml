title: The exponential law
source: Exponential law
model: lifetime
params:
  lifetime: exponential(mean=2000)
grid:
  time: {from: 0, to: 8000, step: 100}
columns: [reliability, unreliability, density, hazard]
figures:
  - {kind: line, x: time, y: [reliability, unreliability], x_label: hours, y_label: probability, lines: [{x: 2000, label: MTTF}]}
claims:
  - {says: The failure rate is f/R and is constant, holds: "close(hazard, density / reliability) and close(hazard, rate)"}
  - {says: An MTTF of 2000 hours is a rate of 0.0005 an hour, at: {time: 0}, value: 1 / mttf, printed: "0.0005"}
  - says: One failure every 2000 hours is a rate of λ = 1/200
    section: The slide “Hardware Reliability”
    at: {time: 0}
    value: 1 / hazard
    printed: "200"
    corrected: "2000"
    verdict: erratum
    ours: It is a rate of 1/{1 / hazard} an hour.
    example: A rate of 1/200 an hour gives a mean time to failure of {mttf(lifetime=exponential(rate=1 / 200))} hours.
    because: A zero is missing. A later slide has 1/2000.
    caveat: This rests on extracted text, which may have lost the zero itself.
