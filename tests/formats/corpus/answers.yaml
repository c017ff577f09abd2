# Right tables that a release read rightly, under their network. They must keep passing.
# `entries` is how many each text has, and `next_hops` whether it gives them. A group with fewer entries than
# the network has routes is checked as partial.

- links: [[A, B, 2], [B, C, 1], [A, C, 7]]
  entries: 9
  next_hops: false
  texts:
    - "(0, 2, 3)\n(2, 0, 1)\n(3, 1, 0)\n"
    - "A 0 2 3; B 2 0 1; C 3 1 0\n"
    - "C 0 1 3\nB 1 0 2\nA 3 2 0\n"
    - "Node A DV = [0, 2, 3]\nNode B DV = [2, 0, 1]\nNode C DV = [3, 1, 0]\n"
    - "Distance vector for node A: 0 2 3\nDistance vector for node B: 2 0 1\nDistance vector for node C: 3 1 0\n"
    - "Router A\n0 2 3\nRouter B\n2 0 1\nRouter C\n3 1 0\n"
    - "┌───┬───┬───┬───┐\n│   │ A │ B │ C │\n├───┼───┼───┼───┤\n│ A │ 0 │ 2 │ 3 │\n│ B │ 2 │ 0 │ 1 │\n│ C │ 3 │ 1 │ 0 │\n└───┴───┴───┴───┘\n"
    - "\e[1mA\e[0m: A=0, B=2, C=3\nB: A=2, B=0, C=1\nC: A=3, B=1, C=0\n"
    - "A: (A, 0) (B, 2) (C, 3)\nB: (A, 2) (B, 0) (C, 1)\nC: (A, 3) (B, 1) (C, 0)\n"
    - "A A0 B2 C3\nB A2 B0 C1\nC A3 B1 C0\n"
    - "A A 0 B 2 C 3\nB A 2 B 0 C 1\nC A 3 B 1 C 0\n"
    - "{'A': {'A': 0, 'B': 2, 'C': 3}, 'B': {'A': 2, 'B': 0, 'C': 1}, 'C': {'A': 3, 'B': 1, 'C': 0}}\n"
    - "A 0\nB 2\nC 3\n\nA 2\nB 0\nC 1\n\nA 3\nB 1\nC 0\n"
    - "Routes to A\nA 0\nB 2\nC 3\nRoutes to B\nA 2\nB 0\nC 1\nRoutes to C\nA 3\nB 1\nC 0\n"
    - "Source A\nVertex Distance from Source\nA 0\nB 2\nC 3\nSource B\nVertex Distance from Source\nA 2\nB 0\nC 1\nSource C\nVertex Distance from Source\nA 3\nB 1\nC 0\n"
    - "Adjacency matrix:\n0 2 7\n2 0 1\n7 1 0\nResult\n0 2 3\n2 0 1\n3 1 0\n"
    - "Enter the cost matrix:\n0 2 7\n2 0 1\n7 1 0\nFinal tables\n0 2 3\n2 0 1\n3 1 0\n"
    - "Initial tables\n0 2 7\n2 0 1\n7 1 0\n\nFinal tables\n0 2 3\n2 0 1\n3 1 0\n"
    - "Table of A\nA 0\nB 2\nC 7\nA updated its table:\nA 0\nB 2\nC 3\nTable of B\nA 2\nB 0\nC 1\nTable of C\nA 3\nB 1\nC 0\n"
    - "Node A\n  A B C\nA 0 2 3\nB 2 0 1\nC 7 1 0\nNode B\n  A B C\nA 0 2 7\nB 2 0 1\nC 7 1 0\nNode C\n  A B C\nA 0 2 7\nB 2 0 1\nC 3 1 0\n"
    - "0 2 3\n2 0 1\n3 1 0\nConverged after 2 iterations\n"

- links: [[A, B, 2], [B, C, 1], [A, C, 7]]
  entries: 6
  next_hops: true
  texts:
    - "B 2 B\nC 3 B\n\nA 2 A\nC 1 C\n\nA 3 B\nB 1 B\n"
    - "A: B 2 via B, C 3 via B\nB: A 2 via A, C 1 via C\nC: A 3 via B, B 1 via B\n"
    - "A: B 2 B, C 3 B\nB: A 2 A, C 1 C\nC: A 3 B, B 1 B\n"
    - "Router A\nDest B C\nCost 2 3\nNext B B\nRouter B\nDest A C\nCost 2 1\nNext A C\nRouter C\nDest A B\nCost 3 1\nNext B B\n"
    - "A's routing table\nB B 2\nC B 3\nB's routing table\nA A 2\nC C 1\nC's routing table\nA B 3\nB B 1\n"
    - "For router A\nto B from B cost 2\nto C from B cost 3\nFor router B\nto A from A cost 2\nto C from C cost 1\nFor router C\nto A from B cost 3\nto B from B cost 1\n"
    - "Table of A\nA B 2 B\nA C 3 B\nTable of B\nB A 2 A\nB C 1 C\nTable of C\nC A 3 B\nC B 1 B\n"

- links: [[A, B, 2], [B, C, 1], [A, C, 7]]
  entries: 2
  next_hops: true
  texts:
    - "Router A\nDestination: B\nCost: 2\nNext hop: B\nDestination: C\nCost: 3\nNext hop: B\n"
    - "Router A\nDest\t\tCost\tNext hop\nB\t\t2\tB (direct)\nC\t\t3\tB # changed\n"
    - "Router A\nDestination  Cost  Next hop  Path\nB  2  B  A -> B\nC  3  B  A -> B -> C\n"
    - "Router A\nNode Via Cost\nNode B Node B 2\nNode C Node B 3\n"
    - "Router A\nDest | Hops | Neighbour\nB | 2 | direct\nC | 3 | B\n"
    - "A can reach B with a cost of 2 through B\nA can reach C with a cost of 3 through B\n"
    - "At A, to reach B forward to B, cost 2\nAt A, to reach C forward to B, cost 3\n"
    - "D(A,B) = 2 via B\nD(A,C) = 3 via B\n"
    - "Distance A -> B: 2, next hop B\nDistance A -> C: 3, next hop B\n"
    - "A - B 2 B\nA - C 3 B\n"
    - "A sends its vector to B\nTable of A\nB 2 B\nC 3 B\nA received 2 messages from C\n"
    - "Neighbours of A\nB 2\nC 7\nTable of A\nB 2 B\nC 3 B\n"
    - "Distance table of A\n  B C\nB 2 8\nC 3 7\nRouting table of A\nB,B,2\nC,B,3\n"
    - "{'A': {'B': (2, 'B'), 'C': ('B', 3)}}\n"

- links: [[1, 2, 2], [2, 3, 1], [1, 3, 7]]
  entries: 9
  next_hops: true
  texts:
    - "For router 1\nnode 1 via 1 Distance 0\nnode 2 via 2 Distance 2\nnode 3 via 2 Distance 3\nFor router 2\nnode 1 via 1 Distance 2\nnode 2 via 2 Distance 0\nnode 3 via 3 Distance 1\nFor router 3\nnode 1 via 2 Distance 3\nnode 2 via 2 Distance 1\nnode 3 via 3 Distance 0\n"
    - "1 1 0\n2 2 2\n3 2 3\n1 1 2\n2 2 0\n3 3 1\n1 2 3\n2 2 1\n3 3 0\n"
    - "1 1 0 1\n1 2 2 2\n1 3 3 2\n2 1 2 1\n2 2 0 2\n2 3 1 3\n3 1 3 2\n3 2 1 2\n3 3 0 3\n"
    - "Router 0\n0 0 0\n1 1 2\n2 1 3\nRouter 1\n0 0 2\n1 1 0\n2 2 1\nRouter 2\n0 1 3\n1 1 1\n2 2 0\n"
    - "Router A\nA 0 A\nB 2 B\nC 3 B\nRouter B\nA 2 A\nB 0 B\nC 1 C\nRouter C\nA 3 B\nB 1 B\nC 0 C\n"
    - "R1\nR1 0 -\nR2 2 R2\nR3 3 R2\nR2\nR1 2 R1\nR2 0 -\nR3 1 R3\nR3\nR1 3 R2\nR2 1 R2\nR3 0 -\n"
    - "  1 2 3\n1 0/1 2/2 3/2\n2 2/1 0/2 1/3\n3 3/2 1/2 0/3\n"

- links: [[1, 2, 2], [2, 3, 1], [1, 3, 7]]
  entries: 2
  next_hops: false
  texts:
    - "cost 1 -> 2 = 2\ncost 1 -> 3 = 3\n"
    - "Router 1\nCost of node 2 is 2\nCost of node 3 is 3\n"
    - "1: (2, 2) (3, 3)\n"
    - "1 | 2:2, 3:3\n"
    - "Shortest distance from 1 to 2 is 2\nShortest distance from 1 to 3 is 3\n"

- links: [[New York, Boston, 2], [Boston, São Paulo, 1]]
  entries: 2
  next_hops: true
  texts:
    - "New York Boston 2 Boston\nNew York São Paulo 3 Boston\n"
    - "Table of New York\nDestination Cost Next hop\nBoston 2 Boston\nSão Paulo 3 Boston\n"
    - "from new york to Boston cost 2 via Boston\nfrom new york to São Paulo cost 3 via Boston\n"
