name: Heat treatment shop
simulated: true
zone: Europe/Berlin
start: 2024-05-11T06:00
objective: makespan,energy_cost
within: 3d
front:
  points: 30
  pick: energy_cost
  limits: {makespan: 27h}
notes:
  - The orders and furnaces are made up. The prices are Germany's day-ahead prices, without fees.
