version: 1
name: First lesson
description: Start here, to learn the screen, break a link and cure what follows.
settings: {infinity: 16}
links:
  - [A, B, 1]
  - [B, C, 2]
  - [C, D, 1]
script:
  - note Pane 1 lists the routers and their links. The arrow keys move its cursor, and the other panes follow. Press n to go on.
  - expect B D inf
  - note Pane 3 is B's table, with a cost and a next hop (via) for each destination. ∞ is no route; ? or 'not yet' says one will come.
  - expect B D inf
  - note Pane 2 maps the routes to one destination, [D]. Beside each router is its cost. C has =1, and =∞ means that it knows no way.
  - expect B D inf
  - note In a round, each router sends its costs to its neighbours. What will B's cost to D be after one? Guess, and press n.
  - expect B D inf
  - note It is 2 for the link, plus the 1 that C sent. The column 'by C' has the costs by way of C, and *3 is the one that B chose.
  - step
  - expect B D 3 via C
  - note Pane 4 logs each change, and pane 5 follows a packet from A to D. No table changes any more, so the network has converged.
  - converge
  - expect A D 4 via B
  - note Now link C–D fails. B still offers C a way to D, at 3. What will C do? Guess, and press n.
  - fail C D
  - expect B D 3 via C
  - note C believes B, whose route runs through C. The map shows {B} and {C} in a loop, and packets go round in it.
  - step
  - expect C D 5 via B
  - note The routers raise each other's costs, round after round. Only 16, which here means ∞, will end it. This is counting to infinity.
  - step 5
  - expect B D 9 via A
  - note Start again, with a cure called poison reverse. B routes through C, so it tells C that its cost is ∞. See the column 'by B'.
  - restore C D
  - set horizon poison
  - reset
  - converge
  - expect C D 1 via D
  - note The same failure is now over in 3 rounds, with no loop. The key h switches this rule.
  - fail C D
  - converge
  - expect A D inf
  - note Now you. Space steps, x fails or restores a link, y says why, and ? helps. Press o for the next lessons, line and five-nodes.
  - expect A D inf
