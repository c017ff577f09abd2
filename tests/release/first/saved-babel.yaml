version: 1
name: Released
settings:
  protocol: babel
  schedule: async
  seed: 3
nodes:
  '010': {}
  'NO': {pos: [1, 2]}
  r2: {}
  r10: {}
  São Paulo: {}
links:
  - {from: 'NO', to: '010', cost: 2, reverse_cost: 3}
  - {from: '010', to: São Paulo, bandwidth: 400, delay: 0.2}
  - ['NO', r10, 4.5]
  - [r10, r2]
  - [São Paulo, r10, 1]
hosts:
  www: r2
script:
  - converge
  - link NO r10 9 delay=0.05
  - step
  - at 30 fail r10 r2
  - rename NO yes
  - converge 500
  - restore r10 r2
  - step
