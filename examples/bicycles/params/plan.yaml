name: Bicycles (fictional, with made-up orders and routings)
start: 2026-03-02T06:00
zone: UTC
objective: tardiness,makespan
seconds: 10
notes:
  - The bill of materials, stock, lead times and quantities on order are those of AdventureWorks,
    Microsoft's fictional bicycle maker.
  - "Made up: the orders, routings, machines and shifts, and the dates of the deliveries."
  - "Assumed: an item comes from its quickest vendor, and all its stores count as one. Only bought
    parts keep their safety stock."
  - "Not honoured: least quantities and open purchases in cartons, cans and other packs, whose
    sizes the data does not give."
