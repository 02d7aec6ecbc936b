title: How much do the nines depend on the disks?
grid:
  earlier: {experiment: examples/erasure-code}
summary:
  by: [scheme, repair_hours]
  columns:
    worst: min(chain)
    best: max(chain)
    spread: best - worst
figures:
  - x: repair_hours
    y: worst
    series: scheme
    x_scale: log
    x_label: hours to rebuild a disk
    y_label: nines over a year, with the worst disks
    lines: [{y: 11, label: eleven nines}]
claims:
  - says: Disks that fail a quarter as often add log10(4) nines for each loss that it takes
    at: {scheme: three copies, repair_hours: 1}
    value: spread / log10(4)
    printed: "3.000"
