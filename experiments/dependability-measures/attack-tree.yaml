title: An attack tree for forging a payment
source: Attack trees
model: attack-tree
params:
  gates:
    forge_payment: by_account or by_server
    by_account: sand(password, pass_approval)
    password: phish or buy_password
    by_server: sand(phish, escalate, edit_ledger)
  leaves:
    phish: {probability: 0.4, cost: 2, time: 3}
    buy_password: {probability: 0.8, cost: 15, time: 1}
    pass_approval: {probability: 0.3, cost: 5, time: 2}
    escalate: {probability: 0.7, cost: 8, time: 6}
    edit_ledger: {probability: 0.8, cost: 1, time: 1}
columns: [diagram]
figures:
  - {kind: graph, width: 130mm}
claims:
  - says: The shared leaf counts once in the chance of success
    holds: close(probability, 0.4 * (1 - 0.7 * (1 - 0.56)) + 0.6 * 0.8 * 0.3)
  - {says: The cheapest attack costs 7 and the fastest takes 3, holds: cheapest_cost == 7 and fastest_time == 3}
