version: 1
name: Counting to infinity on a line
description: Five nodes in a row lose the first, and count to 16. After Tanenbaum, Computer Networks.
links:
  - [A, B, 1]
  - [B, C, 1]
  - [C, D, 1]
  - [D, E, 1]
script:
  - note Good news travels one hop a round. E, at the far end, is the last to learn the way to A.
  - converge
  - expect E A 4 via D
  - note Now link A–B fails. B hears that C is 2 from A, and cannot know that C's route runs through B itself.
  - fail A B
  - step
  - expect C A 2 via B
  - expect B A 3 via C
  - note B now points at C, and C at B. Each adds its link cost to the other's stale number, round after round.
  - step 5
  - expect E A 8
  - expect D A 7
  - expect C A 8
  - expect B A 7
  - note Only infinity, here 16, ends it. That takes 9 more rounds, 15 in all.
  - converge
  - expect E A inf
  - expect B A inf
  - note With split horizon, C never tells B of a route that runs through B. What will happen if A–B fails again?
  - set horizon split
  - restore A B
  - converge
  - why B A
  - note B has no offer to fall for. The bad news travels one hop a round, and in 4 rounds every route to A is gone.
  - fail A B
  - step 4
  - expect E A inf
  - expect B A inf
