title: Replication and rejuvenation under stealthy attack
citation: >-
  Brandão, Bessani. On the reliability and availability of replicated and rejuvenating systems under stealth attacks
  and intrusions. Journal of the Brazilian Computer Society 18, 61–80 (2012).
doi: 10.1007/s13173-012-0062-x
note: >-
  The cells of Tables 1 and 2 are those of the earlier version: Brandão, Bessani, On the Reliability and Availability
  of Systems Tolerant to Stealth Intrusion, LADC 2011, 35–44. We had text that was extracted from the articles, and not
  their pictures, so figures are redrawn from their captions. The journal has published an erratum (18:74) that we have
  not seen, and it may already correct what we list.
figure_defaults:
  formats: [pdf, tex]
  width: 85mm
  font_size: 7pt
  colours: {"⟨1,0⟩": black, "⟨2,0,1⟩": black}
items:
  Figure 1: {title: Intrusion of three nodes, covers: nothing in the 2011 version}
  Figure 2: {title: Mean time to failure, covers: Figures 1 and 2 of 2011}
  Figure 3: {title: Reliability under parallel attack, covers: Figure 3 of 2011}
  Figure 4: {title: Mission time for equal reliability, covers: Figure 4 of 2011}
  Figure 5: {title: Rejuvenation schedules, covers: nothing in the 2011 version}
  Figure 6: {title: One rejuvenated node, covers: nothing in the 2011 version}
  Figure 7: {title: Parallel rejuvenation of three nodes, covers: nothing in the 2011 version}
  Figure 8: {title: Sequential rejuvenation with an offline node, covers: nothing in the 2011 version}
  Figure 9: {title: Sequential rejuvenation with no offline node, covers: Figure 5 of 2011}
  Figure 10: {title: Availability under sequential rejuvenation, covers: Figure 6 of 2011}
  Figure 11: {title: Five ways to use four machines, covers: Figure 7 of 2011}
  Table 1: {title: Reliability under parallel attack, covers: Table I of 2011}
  Table 2: {title: Relative resilience under parallel attack, covers: Table II of 2011}
  Table 3: {title: Relative resilience under sequential attack, covers: nothing in the 2011 version}
