title: Do other readings of the paper give its printed results?
model: protection
params: {time: 350, runs: 1500}
grid:
  reading:
    - {name: ours}
    - {name: separate releases, releases: separate}
    - {name: a patch weakens one kind, patch_weakens: one}
    - {name: success 0.3, success: 0.3}
    - {name: success 0.03, success: 0.03}
    - {name: one fixed draw, draw: fixed}
columns:
  harm: pfd(attack=synchronised) / pfd
  # Patching over cleansing: above 1 while cleansing is ahead.
  independent_250: pfd(patching=immediate, time=250) / pfd(cleansing=1, time=250)
  synchronised_300: pfd(attack=synchronised, patching=immediate, time=300) / pfd(attack=synchronised, cleansing=1, time=300)
  both_over_cleansing: pfd(attack=synchronised, cleansing=1, patching=immediate, time=250) / pfd(cleansing=1, time=250)
  deferred_80: pfd(attack=synchronised, patching=deferred, detection=0.8, time=300) / pfd(attack=synchronised, patching=immediate, time=300)
  deferred_20: pfd(attack=synchronised, patching=deferred, detection=0.2, time=300) / pfd(attack=synchronised, patching=immediate, time=300)
  survival_250: survival(patching=immediate, time=250) / survival(cleansing=1, time=250)
figures:
  - kind: table
    width: 175mm
    title: Ratios (of pfd, unless marked) under each reading; highlighted where the paper's statement holds
    per_row: 1
    names:
      name: reading
      harm: "sync./indep., day 350 (> 10)"
      independent_250: "patch/cleanse, indep., day 250 (> 1)"
      synchronised_300: "sync., day 300 (> 1)"
      both_over_cleansing: "both, sync./cleanse, indep. (> 1)"
      deferred_80: "deferred 0.8/immediate (≈ 1)"
      deferred_20: "deferred 0.2/immediate (> 1)"
      survival_250: "survival, day 250 (> 1)"
    highlight:
      survival_250: survival_250_low > 1
      harm: harm_low > 10
      independent_250: independent_250_low > 1
      synchronised_300: synchronised_300_low > 1
      both_over_cleansing: both_over_cleansing_low > 1
      deferred_80: deferred_80_high > 0.9 and deferred_80_low < 1.1
      deferred_20: deferred_20_low > 1
    panels:
      - {title: attacks and crossings, columns: [name, harm, independent_250, synchronised_300, survival_250]}
      - {title: combined and deferred maintenance, columns: [name, both_over_cleansing, deferred_80, deferred_20]}
