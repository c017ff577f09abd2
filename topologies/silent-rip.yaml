version: 1
name: A RIP neighbour dies silently
description: No link goes down, so only the 180-second time-out reveals the loss. After RFC 2453, section 3.8.
settings: {protocol: rip}
nodes:
  A: {pos: [0, 1]}
  B: {pos: [1, 2]}
  C: {pos: [2, 1]}
  D: {pos: [1, 0]}
links:
  - [A, B, 1]
  - [B, C, 1]
  - [A, D, 2]
  - [D, C, 2]
script:
  - note RIP routers ask for each other's tables at the start, and then repeat their own about every 30 seconds.
  - converge
  - expect A C 2 via B
  - note B crashes, but its links stay lit. Nobody is told.
  - fail B silent
  - step 14
  - expect A C 2 via B
  - note D has offered A another way to C, but it is dearer, so A ignores it. A's packets still go to B, and are lost.
  - trace A C
  - why A C
  - note After 180 seconds with no word from B, the route times out. A keeps no spare, so it waits for D's next update.
  - converge
  - expect A C 4 via D
  - expect A B inf
  - trace A C
  - note B comes back, and fails again in a way that A can sense. A drops the route at once, and waits only for D.
  - restore B
  - converge
  - expect A C 2 via B
  - fail B
  - expect A C inf
  - converge
  - expect A C 4 via D
