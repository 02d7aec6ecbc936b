title: Segments of eight examples
source: Table 4
model: reconfiguration
grid:
  example:                    # the printed shares times E, rounded
    - {row: 1, segment: [10, 35, 60, 85, 110, 135, 160]}
    - {row: 2, segment: [25, 50, 75, 100, 125, 150, 175]}
    - {row: 3, segment: [30, 60, 90, 120, 150, 180, 210]}
    - {row: 4, segment: [20, 60, 100, 125, 150, 175, 200]}
    - {row: 5, segment: [40, 65, 90, 115, 140, 165, 190]}
    - {row: 6, segment: [80, 120, 145, 170, 195, 220, 245]}
    - {row: 7, segment: [75, 170, 195, 220, 245, 270, 295]}
    - {row: 8, segment: [90, 165, 240, 315, 390, 465, 540]}
columns:
  s1: segment[0] / E
  s2: segment[1] / E
  s3: segment[2] / E
  s4: segment[3] / E
  s5: segment[4] / E
  s6: segment[5] / E
  s7: segment[6] / E
  E: total_time(pause=0)
figures:
  - kind: table
    columns: [row, s1, s2, s3, s4, s5, s6, s7, E]
    digits: 3
    width: 100mm
    names: {s1: $\tau_1/E$, s2: $\tau_2/E$, s3: $\tau_3/E$, s4: $\tau_4/E$, s5: $\tau_5/E$, s6: $\tau_6/E$, s7: $\tau_7/E$, E: $E$}
claims:
  - says: The table's shares are those of whole segments that add up to E
    cells: table-4.csv
