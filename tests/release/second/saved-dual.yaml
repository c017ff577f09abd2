version: 1
name: Subnets
links:
  - {from: R1, to: R2, cost: 2, subnet: 10.1.2.0/24}
  - [R1, R3, 5]
  - [R2, R3]
  - [R3, R4, 2]
hosts:
  pc: R1
subnets:
  10.9.0.0/16: [R4]
  servers: [R3, R4]
script:
  - given R2 N7 4
  - set protocol dual
  - set destinations servers,R1,N7
  - converge
  - subnet lab R1 R2
  - fail R2 R3
  - converge 2000
