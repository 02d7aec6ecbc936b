title: The attacker's best trades of cost for probability, under each defence
source: Attack trees
model: attack-tree
params:
  gates:
    forge_payment: sand(phish or buy_password, pass_approval) or sand(phish, escalate, edit_ledger)
  leaves:
    phish: {probability: 0.4, cost: 2}
    buy_password: {probability: 0.8, cost: 15}
    pass_approval: {probability: 0.3, cost: 5}
    escalate: {probability: 0.7, cost: 8}
    edit_ledger: {probability: 0.8, cost: 1}
  countermeasures:
    training: {against: phish, effectiveness: 0.6}
    patching: {against: escalate, effectiveness: 0.4, added_cost: 12}
grid:
  deployed: [none, training, patching]
columns: [front]
figures:
  - {kind: line, x: cost, y: probability, series: deployed, label: "defence: {deployed}", style: both, y_label: probability of success, y_range: [0, 0.3]}
