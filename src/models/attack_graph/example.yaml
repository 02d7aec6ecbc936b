title: Does a weekly rebuild help?
model: attack-graph
params:
  steps:
    phish: {duration: exponential(mean=5), success: 0.4, gains: workstation}
    exploit_vpn: {duration: exponential(mean=40), gains: workstation}
    escalate: {requires: workstation, duration: exponential(mean=10), gains: admin}
    copy_data: {requires: admin, duration: exponential(mean=3), gains: data}
  goal: data
  adversary: race             # or a profile: {payoffs: {data: 1000}, weights: {payoff: 1}, horizon: 3}
  method: exact               # with a fixed period of cleansing, it is simulated unless this is given
grid:
  cleansing: [inf, 7]
  time: {from: 0, to: 100, step: 5}
columns: [compromise]
figures:
  - {kind: line, x: time, y: compromise, series: cleansing}
