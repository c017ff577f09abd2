version: 1
name: Why Babel needs sequence numbers
description: A node refuses a good route because it cannot prove it free of loops, and asks for fresh news.
settings: {protocol: babel, ties: keep}
nodes:
  S: {pos: [1, 1]}
  A: {pos: [0, 0]}
  B: {pos: [2, 0]}
links:
  - [S, A, 1]
  - [S, B, 2]
  - [A, B, 1]
script:
  - converge
  - expect A S 1 via S
  - expect B S 2 via S
  - note A has advertised S at 1. That is its feasibility distance. From now on it trusts only routes advertised below 1.
  - fail S A
  - step
  - expect A S inf
  - note B's route is sound, but its 2 is not below 1. For all A knows, it is A's own old route coming back. A is starved.
  - why A S
  - note So A asks S for a newer sequence number. The request goes to B, and B passes it on.
  - step 2
  - expect A S inf
  - note S raises its number. No route with the new number can be an echo of an old one, so A may take it at any cost.
  - converge
  - expect A S 3 via B
  - why A S
