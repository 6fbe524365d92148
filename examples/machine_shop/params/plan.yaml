name: Machine shop (made up)
zone: Europe/Berlin
start: 2026-03-23T06:00
objective: tardiness,changeover
buffer: 2d
overtaking: true
show: [Description, Sales Order]
notes:
  - The data is made up.
  - An order waits for the purchase orders that name it, from the start of their day. There is no
    stock, and an order without material requirements is taken to have what it needs.
  - The export does not say when WO-41114 left for plating, so it is planned for all five days.
