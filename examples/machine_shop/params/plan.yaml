name: Machine shop (made up)
zone: Europe/Berlin
start: 2026-03-23T06:00
objective: tardiness,changeover
buffer: 2d
overtaking: true
show: [Description, Sales Order]
notes:
  - The data is made up.
  - Material is taken to be there. Purchase orders and material requirements are not read.
  - The export does not say when WO-41114 left for plating, so it is planned for all five days.
