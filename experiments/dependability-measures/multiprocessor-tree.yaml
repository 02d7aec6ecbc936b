title: The multiprocessor as a fault tree
source: Multiprocessor
model: fault-tree
params:
  events: {P1: 0.1, P2: 0.1, M1: 0.2, M2: 0.2, M3: shared}
  shared: 0.2
  gates:
    with_shared_memories: processors or memories
    processors: P1 and P2
    memories: M1 and M2 and M3
    with_private_memories: unit_1 and unit_2
    unit_1: P1 or memories_1
    unit_2: P2 or memories_2
    memories_1: M1 and M3
    memories_2: M2 and M3
grid:
  top: [with_shared_memories, with_private_memories]
columns: [diagram]
figures:
  - kind: graph
    width: 130mm
    panels:
      - {title: failure with shared memories, at: {top: with_shared_memories}}
      - {title: "failure with private M1 and M2, shared M3", at: {top: with_private_memories}}
claims:
  - says: It fails if all processors or all memories do
    at: {top: with_shared_memories}
    holds: close(probability, 1 - (1 - 0.1^2) * (1 - 0.2^3))
  - says: A repeated event is dealt with by conditioning on it
    at: {top: with_private_memories}
    holds: close(probability, probability(shared=1) * 0.2 + probability(shared=0) * 0.8) and close(probability, 0.2 * 0.28^2 + 0.8 * 0.01)
