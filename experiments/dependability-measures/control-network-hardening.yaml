title: What hardening each step buys
source: Attack-state graphs
model: attack-graph
params:
  steps:
    phish_operator: {duration: exponential(mean=4), cost: 2, success: 0.5 * weak_1, detection: 0.3, gains: office}
    bribe_contractor: {duration: exponential(mean=20), cost: 60, success: 0.9 * weak_2, detection: 0.02, gains: workstation}
    exploit_modem: {duration: exponential(mean=30), cost: 15, success: 0.7 * weak_3, detection: 0.05, gains: controller, skills: {exploits: 8}}
    cross_firewall: {requires: office, duration: exponential(mean=6), cost: 3, success: 0.6 * weak_4, detection: 0.4, gains: workstation}
    reprogram: {requires: workstation, duration: exponential(mean=2), cost: 2, success: 0.9 * weak_5, detection: 0.05, gains: controller}
  goal: controller
  weak_1: if(step == 1, 0.1, 1)
  weak_2: if(step == 2, 0.1, 1)
  weak_3: if(step == 3, 0.1, 1)
  weak_4: if(step == 4, 0.1, 1)
  weak_5: if(step == 5, 0.1, 1)
  time: 30
  method: exact
grid:
  defence:
    - {name: harden reprogramming, step: 5}
    - {name: harden against phishing, step: 1}
    - {name: harden the firewall, step: 4}
    - {name: vet contractors, step: 2}
    - {name: harden the modem, step: 3}
    - {name: cleanse weekly, step: 0, cleansing: 7}
    - {name: cleanse daily, step: 0, cleansing: 1}
columns:
  gain: mttf / mttf(step=0, cleansing=inf)
figures:
  - {kind: bar, x: name, y: gain, y_label: factor on the mean time to compromise, lines: [{y: 1}]}
claims:
  - {says: Every defence helps, holds: gain > 1}
