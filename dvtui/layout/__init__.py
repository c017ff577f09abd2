"""Where the nodes, links and labels of a network go on a map. The app and the reports both draw from it."""
