title: A synthetic log on Weibull and on lognormal paper
model: lifetime
params:
  # restarts.csv is synthetic: 80 draws from weibull(shape=2.2, scale=300), censored at random.
  lifetime: fitted("restarts.csv", law, intervals=likelihood)
grid:
  law: [weibull, lognormal]
columns: [probability_plot]
figures:
  - kind: probability
    width: 175mm
    panels: [{title: Weibull law, at: {law: weibull}}, {title: lognormal law, at: {law: lognormal}}]
    x_label: hours since the last restart
claims:
  - says: The Weibull law fits far better than the lognormal
    at: {law: weibull}
    holds: aic + 10 < aic(law="lognormal")
  - says: The interval of the shape holds the true one, and that of the scale misses it, as one in twenty must
    at: {law: weibull}
    holds: low(shape) < 2.2 < high(shape) and high(scale) < 300
