version: 1
name: Five nodes
description: Node 5 hangs on one link. When it fails, neither split horizon nor poison reverse stops the count.
settings: {infinity: 1000, on_change: drop, alarm: 100}
links:
  - [1, 2, 3]
  - [1, 3, 5]
  - [2, 3, 2]
  - [2, 4, 4]
  - [3, 4, 1]
  - [4, 5, 6]
script:
  - note Each node starts out knowing only its neighbours. Two rounds give the right costs; a third moves a tied next hop.
  - converge
  - expect 1 5 12 via 2
  - expect 4 1 6 via 3
  - note Link 4–5 fails, and node 5 is cut off. Node 4 drops its route, then believes 3, whose route ran through 4.
  - fail 4 5
  - step 2
  - note The stale news goes round and round, a little dearer each time, until the alarm at cost 100 stops the run.
  - converge
  - expect 1 5 102 via 3
  - expect 2 5 99 via 3
  - expect 3 5 101 via 4
  - expect 4 5 98 via 3
  - note That took 91 rounds. Now the same failure with split horizon, which forbids loops of two nodes.
  - restore 4 5
  - set horizon split
  - reset
  - converge
  - fail 4 5
  - converge
  - expect 1 5 96 via 2
  - expect 2 5 93 via 3
  - expect 3 5 101 via 4
  - expect 4 5 97 via 2
  - note It still counts, around a larger loop, and rings the alarm after 37 rounds. Poison reverse does the same.
