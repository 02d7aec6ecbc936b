title: The multiprocessor as a block diagram
source: Multiprocessor
model: block-diagram
params:
  blocks:
    P1: &processor {reliability: 0.9}
    P2: *processor
    M1: &memory {reliability: 0.8}
    M2: *memory
    M3: *memory
grid:
  design:
    - {memories: shared memories, structure: "series(parallel(P1, P2), parallel(M1, M2, M3))"}
    - {memories: "private M1 and M2, shared M3", structure: "parallel(series(P1, parallel(M1, M3)), series(P2, parallel(M2, M3)))"}
columns: [diagram]
figures:
  - {kind: graph, panel: memories, width: 110mm}
claims:
  - says: With shared memories it is two parallel groups in series
    at: {memories: shared memories}
    holds: close(reliability, (1 - 0.1^2) * (1 - 0.2^3))
  - says: With private memories it follows by conditioning on the shared one
    where: memories != "shared memories"
    holds: close(unreliability, 0.2 * (1 - 0.9 * 0.8)^2 + 0.8 * 0.1^2)
