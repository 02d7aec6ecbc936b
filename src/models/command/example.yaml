title: How long do jobs wait?
model: command
params:
  command: [python3, example-model.py]  # no shell; run in this folder
  returns: [waiting, delayed]           # what each of its answers holds
  runs: 200                             # leave out for a program with no randomness
  jobs: 500                             # every other name goes to the program
grid:
  servers: [1, 2]
  load: {from: 0.1, to: 0.8, step: 0.1}
columns:
  waiting: waiting
  gain: waiting - waiting(servers=servers + 1)   # paired, run by run
figures:
  - {kind: line, x: load, y: waiting, series: servers}
claims:                                 # `dependlab check` judges these
  - says: One more server shortens the wait
    holds: gain > 0
