version: 1
name: A campus under link state
description: Hosts, names and bandwidths. A link costs 1000 / its Mbit/s, so the fastest path wins.
settings: {protocol: link-state}
nodes:
  dorm: {pos: [0, 1]}
  library: {pos: [1, 2]}
  core: {pos: [1, 1]}
  lab: {pos: [1, 0]}
  servers: {pos: [2, 2]}
  gateway: {pos: [2, 0]}
links:
  - {from: dorm, to: core, bandwidth: 1000, delay: 0.004}
  - {from: dorm, to: library, bandwidth: 100, delay: 0.001}
  - {from: library, to: core, bandwidth: 1000, delay: 0.002}
  - {from: library, to: servers, bandwidth: 100, delay: 0.001}
  - {from: core, to: servers, bandwidth: 10000, delay: 0.003}
  - {from: core, to: lab, bandwidth: 1000, delay: 0.002}
  - {from: core, to: gateway, bandwidth: 10000, delay: 0.001}
  - {from: lab, to: gateway, bandwidth: 100, delay: 0.002}
hosts:
  laptop: dorm
  printer: library
  workstation: lab
  www.example.com: servers
  mail.example.com: servers
  www.example.org: gateway
script:
  - note Each router floods a list of its own links. Then each runs Dijkstra's algorithm on what it has collected.
  - converge
  - expect dorm servers 1.1 via core
  - note The laptop's packets take the gigabit links, at 1 + 0.1. The way by the library would cost 11.1.
  - trace laptop www.example.com
  - note The dorm's fast link fails. Its two ends flood the news, and the dorm's packets take the way by the library.
  - fail dorm core
  - converge
  - expect dorm servers 11.1 via library
  - trace laptop www.example.com
  - note Now the core router fails, which cuts the campus in two. Nothing counts to infinity, as Dijkstra finds no way across.
  - fail core
  - converge
  - expect dorm servers 20 via library
  - expect dorm gateway inf
  - trace laptop www.example.org
  - note The core comes back knowing only itself. Its neighbours send it their databases, and the halves learn of each other.
  - restore core
  - restore dorm core
  - converge
  - expect dorm gateway 1.1 via core
  - expect lab servers 1.1 via core
  - trace laptop www.example.org
