title: An attack on a small control network, as an attack-state graph
source: Attack-state graphs
model: attack-graph
params:
  steps:
    phish_operator: {duration: exponential(mean=4), cost: 2, success: 0.5, detection: 0.3, gains: office}
    bribe_contractor: {duration: exponential(mean=20), cost: 60, success: 0.9, detection: 0.02, gains: workstation}
    exploit_modem: {duration: exponential(mean=30), cost: 15, success: 0.7, detection: 0.05, gains: controller, skills: {exploits: 8}}
    cross_firewall: {requires: office, duration: exponential(mean=6), cost: 3, success: 0.6, detection: 0.4, gains: workstation}
    reprogram: {requires: workstation, duration: exponential(mean=2), cost: 2, success: 0.9, detection: 0.05, gains: controller}
  goal: controller
columns: [diagram]
figures:
  - {kind: graph, width: 175mm}
claims:
  - says: Three minimal sets of steps block the goal, and the likeliest path is through the office
    holds: len(blocking_sets) == 3 and likeliest_path == "phish_operator → cross_firewall → reprogram"
