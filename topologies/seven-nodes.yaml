version: 1
name: Seven nodes
description: "A failure with a way round it. After Peterson and Davie, Computer Networks: A Systems Approach."
links:
  - [A, B, 1]
  - [A, C, 1]
  - [A, E, 1]
  - [A, F, 1]
  - [B, C, 1]
  - [C, D, 1]
  - [D, G, 1]
  - [F, G, 1]
script:
  - note Every link costs 1, so costs count hops. A learns of D from C, and of G from F.
  - converge
  - expect A D 2 via C
  - expect A G 2 via F
  - note Link F–G fails. The news spreads, and the long way round, through C and D, takes over.
  - fail F G
  - converge
  - expect A G 3 via C
  - expect F G 4 via A
