title: Overhead against survival
source: Figure 10
model: reconfiguration
params:
  lifetime: cdf((t / 120)^2)
  work: 100
  pause: 2
grid:
  segment: [1, 2, 3, 4, 5, 6, 8, 10, 12.5, 20, 25, 37, 50, 100]
columns:
  overhead: total_time / segment
  one_segment: survival_without(work=segment)
  whole_work: survival
figures:
  - kind: line
    shared_axes: y
    width: 175mm
    y: overhead
    y_scale: log
    style: both
    y_label: overhead $E_r/\tau$
    names: {one_segment: probability that one segment survives, whole_work: probability that the whole work survives}
    panels:
      - {title: with the quoted probabilities, x: one_segment}
      - {title: with those of equation 3, x: whole_work}
claims:
  # The paper quotes four pairs of overhead and probability, and no τ. Each τ here is the one that gives the overhead,
  # so only the probability is a test.
  - {says: The overhead of 1 goes with a probability of 0.3, at: {segment: 100}, value: whole_work, printed: "0.3"}
  - {says: One segment survives with 0.9 at an overhead of 2.8, at: {segment: 37}, value: one_segment, printed: "0.9"}
  - {says: One segment survives with 0.9975 at an overhead of 22, at: {segment: 6}, value: one_segment, printed: "0.9975"}
  - {says: One segment survives with 0.9999 at an overhead of 298, at: {segment: 1}, value: one_segment, printed: "0.9999"}
  - says: The probability that the system does not fail reaches 0.9999 where the overhead Eᵣ/τ is 298
    section: Section 5, the text on Figure 10
    at: {segment: 1}
    value: whole_work
    printed: "0.9999"
    corrected: "0.99308"
    verdict: erratum
    ours: There the whole work survives with probability {whole_work:5}, and one segment with {one_segment:5}.
    example: >-
      Take E = 100, t* = 120, ρ = 2, F(t) = (t/t*)² and τ = 1. Then Eᵣ/τ = (100 + 99 × 2)/1 = {overhead}, and equation 3
      gives (1 − 1/14400)¹⁰⁰ = {whole_work:5}.
    because: The quoted probabilities are those of one segment, 1 − F(τ), and not those of the whole work.
    caveat: The text gives no τ. We take the one that has this overhead.
