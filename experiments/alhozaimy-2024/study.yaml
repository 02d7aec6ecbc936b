title: How often to reconfigure
citation: >-
  Alhozaimy, Menascé, Albanese. Resilience and performance quantification of dynamic reconfiguration.
  Future Generation Computer Systems (2024).
doi: 10.1016/j.future.2024.05.040
note: We had text that was extracted from the article, and not its pictures, so figures are redrawn from their captions.
figure_defaults:
  formats: [pdf, tex]
  width: 85mm
  font_size: 7pt
items:
  Figure 1: {title: A taxonomy, data: false}
  Figure 2: {title: A flow chart of the client and server, data: false}
  Figure 3: {title: Failures and reconfigurations of the server}
  Figure 4: {title: Work with and without reconfiguration}
  Figure 5: {title: A linear failure function}
  Figure 6: {title: An exponential failure function}
  Figure 7: {title: Availability}
  Figure 8: {title: Expansion}
  Figure 9: {title: Survival}
  Figure 10: {title: Overhead against survival}
  Figure 11: {title: The best segment within a budget}
  Figure 12: {title: Self-reconfiguration}
  Table 1: {title: Related work, data: false}
  Table 2: {title: Failure without reconfiguration}
  Table 3: {title: Failure within a segment}
  Table 4: {title: Segments of eight examples}
  Table 5: {title: Their pauses}
  Table 6: {title: Their results}
  Table 7: {title: A comparison with earlier work, data: false}
  Theorem 1: {title: Reconfiguration never lowers survival}
  Theorem 2: {title: Survival falls as segments grow}
  Theorem 3: {title: Equal segments are best}
