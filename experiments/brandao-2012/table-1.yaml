title: Reliability under parallel attack
source: Table 1
model: replication
params:
  attack: parallel
grid:
  system:
    - {type: Reference, n: 1, f: 0}
    - {type: No FT, n: 2, f: 0}
    - {type: Crash FT, n: 2, f: 1}
    - {type: BFT, n: 3, f: 1}
    - {type: Crash FT, n: 3, f: 2}
    - {type: BFT, n: 4, f: 1}
    - {type: Lim FT, n: 4, f: 2}
    - {type: Crash FT, n: 4, f: 3}
    - {type: BFT, n: 5, f: 2}
    - {type: BFT, n: 7, f: 2}
    - {type: BFT, n: 7, f: 3}
    - {type: Lim FT, n: 7, f: 4}
  time: [0.2, 0.5, 1, 2, 5]
columns:
  R: reliability
  desirable: reliability > reliability(n=1, f=0)
figures:
  - kind: table
    formats: [pdf, tex, md, csv]
    columns: system
    across: time
    value: R
    digits: 3
    width: 105mm
    highlight: desirable
    names: {n: $n$, f: $f$, time: $\tau$, R: reliability (highlighted where above one node's)}
claims:
  - says: All 60 reliabilities of the table
    value: R
    cells: table-1.csv
