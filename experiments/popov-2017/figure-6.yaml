title: Independent against synchronised attacks
source: Figure 6
model: protection
params: {precision: 0.03}
grid:
  attack: [independent, synchronised]
  policy:
    - {name: no maintenance, cleansing: inf, patching: none}
    - {name: cleansing, cleansing: 1, patching: none}
    - {name: patching, cleansing: inf, patching: immediate}
    - {name: both, cleansing: 1, patching: immediate}
  time: {from: 10, to: 350, step: 10}
columns:
  pfd: pfd
  survival: survival
figures:
  - kind: line
    width: 175mm
    x: time
    series: [name, attack]
    names: {time: days, pfd: system pfd (mean of 50 days), survival: probability of no failed demand}
    panels:
      - {title: no maintenance, y: pfd, style: both, at: {name: no maintenance}, where: "mod(time, 50) == 0"}
      - {title: no maintenance, y: survival, at: {name: no maintenance}}
      - {title: with maintenance, y: pfd, style: both, y_scale: log, where: 'mod(time, 50) == 0 and name != "no maintenance"'}
      - {title: with maintenance, y: survival, where: name != "no maintenance"}
claims:
  - says: Under every policy, synchronised attacks give a higher pfd and a lower survival
    at: {attack: synchronised}
    holds: pfd > pfd(attack=independent) and survival < survival(attack=independent)
  - says: With no maintenance, the pfd under synchronised attacks ends more than ten times as high as under independent ones
    section: Section IV.C, Figure 6
    at: {attack: synchronised, name: no maintenance, time: 350}
    value: pfd / pfd(attack=independent)
    holds: pfd > 10 * pfd(attack=independent)
    verdict: not-reproduced
    ours: >-
      It ends {central(pfd / pfd(attack=independent)):2} times as high. No reading that we tried gives more than 2.5.
    example: >-
      Take Table I with no maintenance. Over days 300 to 350, the pfd is {pfd:3} under synchronised attacks, and
      {pfd(attack=independent):3} under independent ones.
    because: By then both adversaries have applied every kind of attack to both channels. In the first week the ratio is near ten, and it then falls.
  - says: With maintenance, every pfd under synchronised attacks lies above every pfd under independent ones
    section: Section IV.C, Figure 6
    where: attack == "synchronised" and name == "both" and mod(time, 50) == 0
    holds: pfd > pfd(attack=independent, patching=none)
    verdict: not-reproduced
    ours: >-
      Cleansing and patching together under synchronised attacks soon beat cleansing alone under independent ones. Under the
      second reading they do too.
    example: >-
      Take Table I and days 300 to 350. With daily cleansing and immediate patching under synchronised attacks, the pfd
      is {pfd(time=350):3}. With cleansing alone under independent attacks it is {pfd(attack=independent, patching=none,
      time=350):3}.
    because: Patches keep lowering the pfd. For each policy by itself, synchronised attacks are worse, which may be all that is meant.
  - says: Under synchronised attack both together are best
    at: {attack: synchronised, name: both}
    holds: pfd < pfd(cleansing=inf) and pfd < pfd(patching=none)
  - says: Cleansing is second best at first
    where: attack == "synchronised" and name == "cleansing" and time <= 150
    holds: pfd < pfd(cleansing=inf, patching=immediate)
  - says: Under synchronised attacks, cleansing alone has a lower pfd than patching alone up to day 300, and a higher one at day 350
    section: Section IV.C, Figure 6
    where: attack == "synchronised" and name == "cleansing" and mod(time, 50) == 0
    holds: if(time <= 300, pfd < pfd(cleansing=inf, patching=immediate), pfd > pfd(cleansing=inf, patching=immediate))
    verdict: not-reproduced
    ours: >-
      Patching overtakes cleansing about day 200. Under the second reading it does so about day 300, at the edge of the
      stated range.
    example: >-
      Take Table I and synchronised attacks, daily cleansing and immediate patching. Over days 250 to 300, the pfd is
      {pfd(time=300):3} with cleansing alone, and {pfd(cleansing=inf, patching=immediate, time=300):3} with patching
      alone.
    because: Each patch lowers the pfd for good, while cleansing faces ever more attacks.
    caveat: Our reading may be at fault. If a patch weakens only one kind of attack, cleansing stays ahead to the end, and if a repeated attack always succeeds, the curves cross about day 346.
  - says: With one kind of maintenance, survival is noticeably lower under synchronised attack from day 200 on (taken as by 0.05)
    where: attack == "synchronised" and among(name, ["cleansing", "patching"]) and time >= 200
    holds: survival(attack=independent) - survival > 0.05
  - says: With both kinds, survival is comparable under the two attacks (taken as within the 0.05 that is noticeable above)
    at: {attack: synchronised, name: both}
    holds: survival(attack=independent) - survival < 0.05
