title: Measures of dependability and security
citation: >-
  Lecture slides, author not named, after Nicol, Sanders, Trivedi, Model-Based Evaluation: From Dependability to
  Security (2004), and Siewiorek, Swarz, Reliable Computer Systems (1998).
note: We had only text that was extracted from the slides. They give few parameter values, so most are ours. The attack examples are wholly ours.
figure_defaults:
  formats: [pdf, tex]
  width: 85mm
  font_size: 7pt
  colours: {TMR: blue, simplex: black}
items:
  Exponential law: {}
  Bathtub curve: {}
  Failure rates: {title: FIT and MIL-HDBK-217}
  Series and parallel: {}
  Multiprocessor: {}
  TMR: {}
  Hybrid redundancy: {}
  Cut sets: {}
  Periodic chain: {}
  Simplex: {}
  TMR with repair: {}
  Dual processor: {}
  Attack trees: {}
  Activity networks: {}
  Attack-state graphs: {}
  ADVISE: {}
