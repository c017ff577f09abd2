version: 1
name: Bad news travels slowly
description: A link becomes more expensive, and two nodes take 47 rounds to accept it. After Kurose and Ross, Computer Networking.
links:
  - [x, y, 4]
  - [y, z, 1]
  - [x, z, 50]
script:
  - note z's own link to x costs 50, so it goes by way of y, for 5.
  - converge
  - expect z x 5 via y
  - note Link x–y rises to 60. y prefers z's offer of 5, not knowing that it was built on y's old cost.
  - link x y 60
  - step
  - expect z x 5 via y
  - expect y x 6 via z
  - note Their costs rise until z's link of 50 is the best. That takes 46 more rounds, 47 in all; the book counts only the 44 looping ones.
  - converge
  - expect z x 50 via x
  - expect y x 51 via z
  - note With poison reverse, z tells y that its cost to x is infinite while it routes through y. What will y do if the link rises again?
  - link x y 4
  - set horizon poison
  - converge
  - why y x
  - note y has no offer from z to fall for, so it takes its own link, at 60.
  - link x y 60
  - step
  - expect y x 60 via x
  - note z moves to its link of 50, and y follows it. The same rise has taken 3 rounds.
  - step 2
  - expect z x 50 via x
  - expect y x 51 via z
