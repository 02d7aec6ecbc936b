title: Maintenance under independent attacks
source: Figure 5
model: protection
params: {precision: 0.03}
grid:
  policy:
    - {name: no maintenance, cleansing: inf, patching: none}
    - {name: cleansing, cleansing: 1, patching: none}
    - {name: patching, cleansing: inf, patching: immediate}
    - {name: both, cleansing: 1, patching: immediate}
  time: {from: 10, to: 350, step: 10}
columns: [pfd, survival]
figures:
  - kind: line
    width: 175mm
    x: time
    series: name
    names: {time: days, pfd: system pfd (mean of 50 days), survival: probability of no failed demand}
    panels:
      - {title: all policies, y: pfd, style: both, where: "mod(time, 50) == 0"}
      - {title: with maintenance, y: pfd, style: both, y_scale: log, where: 'mod(time, 50) == 0 and name != "no maintenance"'}
      - {title: survival, y: survival}
      - {title: survival with maintenance, y: survival, where: name != "no maintenance"}
claims:
  - says: Every form of maintenance lowers the pfd very much
    where: name != "no maintenance" and time >= 50
    holds: 4 * pfd < pfd(cleansing=inf, patching=none)
  - says: With no maintenance the pfd grows rapidly
    at: {name: no maintenance, time: 100}
    value: pfd
    holds: pfd > 10 * common_pfd
  - {says: With patching alone the pfd trends down, where: name == "patching" and 100 <= time <= 300, holds: pfd(time=350) < pfd}
  - {says: With cleansing alone it trends up, where: name == "cleansing" and 50 <= time <= 250, holds: pfd(time=350) > pfd}
  - says: Cleansing can beat patching
    at: {name: cleansing, time: 50}
    holds: pfd < pfd(cleansing=inf, patching=immediate)
  - says: Under independent attacks, cleansing alone has a lower pfd than patching alone up to day 250, and a higher one from day 300
    section: Section IV.B, Figure 5
    where: name == "cleansing" and mod(time, 50) == 0
    holds: if(time <= 250, pfd < pfd(cleansing=inf, patching=immediate), pfd > pfd(cleansing=inf, patching=immediate))
    verdict: not-reproduced
    ours: >-
      Patching overtakes cleansing about day 150. Under the second reading it does so too.
    example: >-
      Take Table I, independent attacks, daily cleansing and immediate patching. Over days 200 to 250, the pfd is
      {pfd(time=250):3} with cleansing alone, and {pfd(cleansing=inf, patching=immediate, time=250):3} with patching
      alone.
    because: Each patch lowers the pfd for good, while cleansing faces ever more attacks. If the pfd is averaged from day 0, and nothing else changes, the curves do cross between days 250 and 300.
    caveat: Our reading may be at fault. If a patch weakens only one kind of attack, cleansing stays ahead to the end.
  - says: After day 300 patching is the better one
    where: name == "patching" and time >= 300
    holds: pfd < pfd(cleansing=1, patching=none)
  - says: Both together give the lowest pfd
    at: {name: both}
    holds: pfd < pfd(cleansing=inf) and pfd < pfd(patching=none)
  - says: In the end, survival is higher with patching than with cleansing
    at: {name: patching, time: 350}
    holds: survival > survival(cleansing=1, patching=none)
  - says: Under independent attacks, a mission of 250 days or more is likelier to survive with patching alone than with cleansing alone
    section: Section IV.B, Figure 5
    where: name == "patching" and time >= 250 and mod(time, 50) == 0
    holds: survival(precision=0.01) > survival(cleansing=1, patching=none)
    verdict: not-reproduced
    ours: >-
      That holds only from about day 270. Under the second reading it holds as stated.
    example: >-
      Take Table I, independent attacks, daily cleansing and immediate patching. To day 250, survival with patching
      alone less that with cleansing alone is {survival(time=250, precision=0.01) - survival(cleansing=1, patching=none, time=250):3}.
    because: This is marginal. The difference is small, and its sign turns on whether the two channels get their patches together.
  - says: In the end, survival with patching alone is nearer to that with both than survival with cleansing alone is
    at: {name: both, time: 350}
    holds: survival - survival(cleansing=inf) < survival - survival(patching=none)
