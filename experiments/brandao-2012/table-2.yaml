title: How long resilience stays c times one node's, under parallel attack
source: Table 2
model: replication
params:
  attack: parallel
  factor: resilience / resilience(n=1, f=0)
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
  c: [0.1, 0.5, 1, 1.25, 1.5, 2, 3]
columns:
  # The factor starts from f + 1. It stays there if n = f + 1, and otherwise falls to 0.
  # A root search cannot see these limits, so they are written out; claims below check them.
  longest: if(n == f + 1, if(c <= n, inf, 0), if(c >= f + 1, 0, root(factor - c, time, 1e-6, 20)))
figures:
  - kind: table
    width: 120mm
    columns: system
    across: c
    value: longest
    digits: 3
    highlight: longest >= 1
    names: {n: $n$, f: $f$, c: $c$, longest: longest mission time $\tau_\max$ (highlighted from 1 up)}
claims:
  - says: All 84 mission times of the table, of which 44 are roots and 40 the limits that the next claims test
    value: longest
    cells: table-2.csv
  - says: With n = f + 1 a factor holds for every mission time or for none
    where: n == f + 1
    holds: close(factor(time=1e-3), n) and close(factor(time=1), n) and close(factor(time=20), n)
  - says: Other systems never reach the factor f + 1, and lose any factor in the end
    where: n > f + 1
    holds: factor(time=1e-12) < f + 1 and factor(time=1e-12) > 0.8 * (f + 1) and factor(time=20) < c
  - says: Replication with no tolerance always has less resilience than one node
    where: n > 1 and f == 0 and c >= 1
    holds: max(factor(time=1e-6), factor(time=0.1), factor(time=1), factor(time=20)) < 1
  - says: With f ≥ 1, some factor above 1 holds for a short mission
    where: f >= 1 and c == 1.25
    holds: longest > 0
  - {says: "At τ = 0.0319 one node has a reliability of 96.9%", at: {n: 1, c: 2}, value: reliability(time=0.0319), printed: "96.9%"}
  - {says: That is a resilience of 5.0, at: {n: 1, c: 2}, value: resilience(time=0.0319), printed: "5.0"}
  - {says: "At τ = 0.0319, ⟨7,2⟩ has a reliability of 99.9%", at: {n: 7, f: 2, c: 2}, value: reliability(time=0.0319), printed: "99.9%"}
  - {says: That is a resilience of 10.0, at: {n: 7, f: 2, c: 2}, value: resilience(time=0.0319), printed: "10.0"}
  - says: If a node lasts a year on average, ⟨7,2⟩ has twice one node's resilience for a mission of about 11.4 days
    section: Section 3.3, the example of ⟨7,2⟩
    at: {n: 7, f: 2, c: 2}
    value: 365 * round(longest, 4)
    printed: "11.4"
    corrected: "11.6"
    verdict: erratum
    ours: From the printed 0.0319 of a year, the mission is {365 * round(longest, 4):3} days long.
    example: The paper gives the mission as 0.0319 of a year, as we do, and 0.0319 × 365 = {0.0319 * 365}.
    because: It is a slip in the conversion to days, and changes no conclusion.
    caveat: We have not seen the journal's erratum, which may correct it.
