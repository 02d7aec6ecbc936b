title: Pauses of the eight examples
source: Table 5
model: reconfiguration
grid:
  example:                    # the printed percentages of E, rounded
    - {row: 1, work: 595, pause: [2, 2, 2, 2, 2, 2]}
    - {row: 2, work: 700, pause: [4, 4, 4, 4, 4, 4]}
    - {row: 3, work: 840, pause: [3, 4, 5, 5, 6, 6]}
    - {row: 4, work: 830, pause: [3, 6, 9, 10, 10, 11]}
    - {row: 5, work: 805, pause: [15, 15, 15, 15, 15, 15]}
    - {row: 6, work: 1175, pause: [10, 13, 18, 22, 25, 30]}
    - {row: 7, work: 1470, pause: [20, 24, 26, 28, 30, 32]}
    - {row: 8, work: 2205, pause: [30, 31, 32, 35, 35, 36]}
columns:
  p1: 100 * pause[0] / work
  p2: 100 * pause[1] / work
  p3: 100 * pause[2] / work
  p4: 100 * pause[3] / work
  p5: 100 * pause[4] / work
  p6: 100 * pause[5] / work
  total: total_time(segment=work / 7)
figures:
  - kind: table
    width: 120mm
    columns: [row, p1, p2, p3, p4, p5, p6, total]
    names: {p1: $\rho_1/E$ (%), p2: $\rho_2/E$ (%), p3: $\rho_3/E$ (%), p4: $\rho_4/E$ (%), p5: $\rho_5/E$ (%), p6: $\rho_6/E$ (%), total: total time}
claims:
  - says: The table's percentages are those of whole pauses
    cells: table-5.csv
  - {says: Example 3 takes 869 in all, at: {row: 3}, value: total, printed: "869"}
  - {says: That is an overhead of 3.5%, at: {row: 3}, value: total / work - 1, printed: "3.5%"}
