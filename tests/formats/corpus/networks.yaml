# Texts that a release read rightly, under the network that each was written from. They must keep opening.
# `alone` lists the nodes without links.

- links: [[A, B, 3], [B, C, 4]]
  texts:
    # What may stand above the links.
    - "2\nA B 3\nB C 4"
    - "3\n2\nA B 3\nB C 4"
    - "A\nB\nC\nA B 3\nB C 4"
    - "3\nA\nB\nC\nA B 3\nB C 4"
    - "Topology\nA\nB\nC\nA B 3\nB C 4"
    - "u v w\nA B 3\nB C 4"
    - "A B C\nA B 3\nB C 4"
    - "Links between A and B and the rest\nA B 3\nB C 4"
    - "Course: networks\nTerm: autumn\nGroup two\nSecond try\nFinal one\nA B 3\nB C 4"
    - "# from to cost\nA B 3\nB C 4"
    - "# to from weight\nB A 3\nC B 4"
    - "Node Node Cost\nA B 3\nB C 4"
    - "node1|node2|distance\nA|B|3\nB|C|4"
    - "| u | v | w |\n|---|---|---|\n| A | B | 3 |\n| B | C | 4 |"
    - "3 | 2\nA | B | 3\nB | C | 4"
    # Rows.
    - "A B 3 0.5\nB C 4 0.25"
    - "A -> B 3\nB -> C 4"
    - "A B 3\nB C 4\nEND"
    - "A B 3\nB C 4\nA A 1"
    - "A-B 3\nB-C 4\nEOF"
    - "A - B 3\nB - C 4"
    - "A–B 3\nB–C 4"
    - "A-B\t3\nB-C\t4"
    - "Link,Cost\nA-B,3\nB-C,4"
    - "A:B:3\nB:C:4"
    - "A <-> B : 3\nB <-> C : 4"
    - "A B {'weight': 3}\nB C {'weight': 4}"
    # Neighbours.
    - "A B 3\nB A 3 C 4\nC B 4"
    - "3\nA,B,3\nB,A,3,C,4\nC,B,4"
    - "A B:3\nB A:3 C:4\nC B:4"
    - "A\nB 3\nB\nA 3\nC 4\nC\nB 4"
    - "A: (3, B)\nB: (3, A) (4, C)\nC: (4, B)"
    - "Router A: B 3\nRouter B: A 3, C 4\nRouter C: B 4"
    # Matrices.
    - "A B C\nA 0 3 x\nB 3 0 4\nC x 4 0"
    - "3 3\nA 0 3 0\nB 3 0 4\nC 0 4 0\nEND"
    - "from / to A B C\nA 0 3 0\nB 3 0 4\nC 0 4 0"
    - "A,B,C,\n0,3,0,\n3,0,4,\n0,4,0,"
    - "A B C\ninf 3 inf\n3 inf 4\ninf 4 inf"
    - "Cost matrix A\nA 0 3 0\nB 3 0 4\nC 0 4 0"
    # Sections.
    - "3\nA\nB\nC\nSTART\nA B 3\nB C 4\nEND"
    - "3\n2\nA localhost:7001\nB localhost:7002\nC localhost:7003\nA B 3\nB C 4"

- links: [[A, B, 3], [B, C, 4]]
  alone: [D]
  texts:
    - "A B C D\nA B 3\nB C 4"
    - "Nodes: A, B, C, D\nA B 3\nB C 4"
    - "router A\nrouter B\nrouter C\nrouter D\nA B 3\nB C 4"
    - "A,B,3\nB,C,4\nD,,"
    - "A B 3\nB C 4\nC D inf"
    - "A D inf\nA B 3\nB C 4"
    - "A: B 3\nB: C 4\nD:"

- links: [[A, B, 1], [B, C, 1]]
  texts:
    - "A B\nB C"
    - "A -- B\nB -- C"
    - "source target\nA B\nB C"
    - "3 2\nA B\nB C"
    - "A B C\nA B\nB C"
    - "A B\nB C 1"
    - "A B\nB A C\nC B"
    - "B -> A, C\nA -> B"
    - "{'A': ['B'], 'B': ['A', 'C']}"

- links: [[1, 2, 3], [2, 3, 4]]
  texts:
    - "3 2\n1 2 3\n2 3 4"
    - "1\n2\n3\n1 2 3\n2 3 4"
    - "3\n1\n2\n3\n1 2 3\n2 3 4"
    - "1 2 3\n1 2 3\n2 3 4"
    - "node 1\nnode 2\nnode 3\n1 2 3\n2 3 4"
    - "u v w\n1 2 3\n2 3 4"
    - "1 2 3\n2 1 3 3 4\n3 2 4"
    - "1: 2 3\n2: 1 3, 3 4\n3: 2 4"
    - "1 2:3\n2 1:3 3:4\n3 2:4"
    - "1 1 2 3\n2 2 1 3 3 4\n3 1 2 4"
    - "1 2 3\n1 0 3 0\n2 3 0 4\n3 0 4 0"
    - "1 2 3\n0 3 0\n3 0 4\n0 4 0"
    - "3\n2\n1 lab7 7001\n2 lab8 7002\n3 lab9 7003\n1 2 3\n2 3 4"

- links: [[1, 2, 1], [2, 3, 1], [3, 4, 1]]
  texts:
    - "4 3\n1 2\n2 3\n3 4"
    - "4 4\n1 2\n2 3\n3 4"
    - "4 9\n1 2\n2 3\n3 4"
    - "4\n1 2\n2 3\n3 4"
    - "3\n1 2\n2 3\n3 4"
    - "u v\n1 2\n2 3\n3 4"
    - "1 2 3 4\n1 2\n2 3\n3 4"
    - "1 2\n2 1 3\n3 2 4\n4 3"
    - "1: 2\n2: 1, 3\n3: 2, 4\n4: 3"

- links: [[0, 1, 5]]
  texts:
    - "0 5\n5 0"
    - "2\n0 5\n5 0"
    - "0 1 5"
    - "2 1\n0 1 5"

- links: [[node1, node2, 1], [node2, node3, 1]]
  texts:
    - "node1 node2\nnode2 node3"

- links: [[A, B, 1100], [B, C, 1105], [A, C, 1110]]
  texts:
    - "A B 1100\nB C 1105\nA C 1110"
    - "A-B: 1100\nB-C: 1105\nA-C: 1110"

- links: [[Köln, "NO", 2.5], ["NO", "010", 1], [Köln, "010", 7]]
  texts:
    - "Köln NO 2.5\nNO 010 1\nKöln 010 7"
    - "NO 010 1\nKöln 010 7\nKöln NO 2.5"

- links: [[A, 1, 5], [B, 2, 3], [C, 3, 1], [A, B, 1], [B, C, 1]]
  texts:
    - "A 1 5\nB 2 3\nC 3 1\nA B 1\nB C 1"

- links: [[a, b, 2], [a, c, 5], [a, d, 1]]
  texts:
    - "a b 2\na c 5\na d 1"

- links: [[New York, Boston, 3], [Boston, Salem, 4]]
  texts:
    - "\"New York\" Boston 3\nBoston Salem 4"
    - "New York\tBoston\t3\nBoston\tSalem\t4"
    - "Our network\nNew York, Boston, 3\nBoston, Salem, 4"

# What stands above the links may have another delimiter than they do.
- links: [[10, 30, 2], [10, 20, 3], [30, 40, 2]]
  texts:
    - "nodes = 10 20 30 40\n30|10|2\n20|10|3\n40|30|2"

- links: [[70, 60, 1]]
  texts:
    - "Nodes: 70, 60\n70 60"

- links: [[u, v, 1], [u, w, 1], [u, x, 1], [v, x, 1], [w, x, 1]]
  texts:
    - "u, v, w, x\nu -> v\nu -> w\nu -> x\nv -> x\nw -> x"
    - "4,5\nu -> v\nu -> w\nu -> x\nv -> x\nw -> x"
    - "5\nu - v\nu - w\nu - x\nv - x\nw - x"

- links: [[c, b, 1], [b, x, 1], [c, x, 1]]
  texts:
    - "A simple network\nc - b\nb - x\nc - x"
