title: The parameters, and our defaults
source: Table I
model: protection
params:
  cleansing: 1                # where there is cleansing; the default is none
grid:
  parameter:
    - {entry: "FR_size, least", name: '"region_size_min"', setting: region_size_min}
    - {entry: "FR_size, greatest", name: '"region_size_max"', setting: region_size_max}
    - {entry: "attackRateIncrease", name: '"rate_increase"', setting: rate_increase}
    - {entry: "attackSProb_reduction", name: '"patch_success_factor"', setting: patch_success_factor}
    - {entry: "ch1_pfd and ch2_pfd", name: '"channel_pfd"', setting: channel_pfd}
    - {entry: "cleansing_interval", name: '"cleansing"', setting: cleansing}
    - {entry: "common_pfd", name: '"common_pfd"', setting: common_pfd}
    - {entry: "delay_sync_attack", name: '"sync_delay"', setting: sync_delay}
    - {entry: "demand_rates, least", name: '"attack_rate_min"', setting: attack_rate_min}
    - {entry: "demand_rates, greatest", name: '"attack_rate_max"', setting: attack_rate_max}
    - {entry: "demand_types", name: '"attack_kinds"', setting: attack_kinds}
    - {entry: "m_demand_max_FRs", name: '"max_regions"', setting: max_regions}
    - {entry: "normal_demands_rate", name: '"demand_rate"', setting: demand_rate}
    - {entry: "patchingInterval", name: '"patch_rate"', setting: patch_rate}
    - {entry: "patch_ch_pfd_reduction", name: '"patch_channel_factor"', setting: patch_channel_factor}
    - {entry: "patch_CC_pfd_reduction", name: '"patch_common_factor"', setting: patch_common_factor}
    - {entry: "upgrade_duration", name: '"downtime"', setting: downtime}
columns:
  ours: setting
figures:
  - {kind: table, columns: [entry, name, ours], names: {entry: in the paper, name: in dependlab, ours: value}}
claims:
  - says: The model's defaults are the table's values
    cells: table-1.csv
  - says: The interval between patches is exponential, and its parameter patchingInterval is 0.15 days
    section: Section IV.A, Table I
    at: {entry: patchingInterval}
    holds: round(7 / setting) == 1       # patches a week, if the number is an interval
    verdict: erratum
    ours: The number must be a rate of 0.15 a day, which is a mean interval of {1 / patch_rate:2} days.
    example: Section IV.C has patches once a week on average. An interval of 0.15 days would give {7 / 0.15:2} a week.
    because: The table's unit is that of an interval. We take the number as the rate, and all our results with patching rest on that.
