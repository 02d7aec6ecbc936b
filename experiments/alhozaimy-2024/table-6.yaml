title: Results of the eight examples
source: Table 6
model: reconfiguration
params:
  power: 1
  lifetime: cdf((t / limit)^power)
grid:
  example:
    - {row: 1, limit: 600, segment: [10, 35, 60, 85, 110, 135, 160], pause: [2, 2, 2, 2, 2, 2]}
    - {row: 2, limit: 800, segment: [25, 50, 75, 100, 125, 150, 175], pause: [4, 4, 4, 4, 4, 4]}
    - {row: 3, limit: 900, segment: [30, 60, 90, 120, 150, 180, 210], pause: [3, 4, 5, 5, 6, 6]}
    - {row: 4, limit: 910, segment: [20, 60, 100, 125, 150, 175, 200], pause: [3, 6, 9, 10, 10, 11]}
    - {row: 5, limit: 1000, segment: [40, 65, 90, 115, 140, 165, 190], pause: [15, 15, 15, 15, 15, 15]}
    - {row: 6, limit: 1200, segment: [80, 120, 145, 170, 195, 220, 245], pause: [10, 13, 18, 22, 25, 30]}
    - {row: 7, limit: 1500, segment: [75, 170, 195, 220, 245, 270, 295], pause: [20, 24, 26, 28, 30, 32]}
    - {row: 8, limit: 2300, segment: [90, 165, 240, 315, 390, 465, 540], pause: [30, 31, 32, 35, 35, 36]}
columns:
  linear_without: survival_without
  linear: survival
  quadratic_without: survival_without(power=2)
  quadratic: survival(power=2)
  A: 100 * availability
  X: expansion
figures:
  - kind: table
    width: 140mm
    columns: [row, limit, linear_without, linear, quadratic_without, quadratic, A, X]
    digits: {X: 5}
    highlight: {A: row == 8, X: row == 8}
    names: {limit: $t^*$, linear_without: "linear, without", linear: "linear, with", quadratic_without: "quadratic, without", quadratic: "quadratic, with", A: $A$ (%), X: $X$}
claims:
  - says: Every cell but the last two of row 8
    cells: table-6.csv
  - says: The eighth example has an availability of 91.76% and an expansion of 1.0898
    section: Section 5, Table 6, row 8
    at: {row: 8}
    value: A
    holds: round(A, 2) == 91.76 or round(X, 4) == 1.0898
    corrected: "91.72"
    verdict: erratum
    ours: The availability is {A}% and the expansion {X:5}.
    example: >-
      Tables 4 and 5 give E = 2205 and the pauses 30, 31, 32, 35, 35 and 36, which add up to {total_time - 2205}. So the
      expansion is {total_time}/2205 = {X:5}, and the availability is its inverse.
    because: Both printed values would follow from pauses that add up to 198.
    caveat: Table 5 prints the pauses as percentages of E. They add up to 9.0249%, which gives the same.
  - {says: Reconfiguration raises survival in every example, holds: linear > linear_without and quadratic > quadratic_without}
  - {says: No example has an availability outside 89.94% to 98.02%, holds: 89.935 < A < 98.025}
