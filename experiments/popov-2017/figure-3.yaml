title: One run under synchronised attack, with cleansing and patching
source: Figure 3
model: protection
params:
  attack: synchronised
  cleansing: 3
  patching: immediate
  downtime: 0.25              # long, so that it can be seen
  sync_delay: 0.3
  time: 14
columns: [timeline]
figures:
  - {kind: timeline, x_label: days, colours: {clean: "#d9ecf7", compromised: "#f0e442"}, width: 175mm}
