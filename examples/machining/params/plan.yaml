name: Machine shop
start: 2012-03-15T06:00
zone: UTC
objective: makespan
method: auto
seconds: 10
notes:
  - "Do not compare this plan with what the shop did. The log gives no due dates and no reasons for
    waiting, so a replay of it shows a false gain of about 84%. Compare only with a dispatching rule
    on the same model."
  - "Assumed: an order is open if it was worked on in the 14 days before the start and nothing of
    it was packed. Orders not yet begun are unknown."
  - "Assumed: orders with one part description share one route, the operations that most of them
    went through. Rework and other rare operations are not planned."
  - "Assumed: each resource does one job at a time, day and night. In the log, rows overlap, and
    Packing always takes a nominal hour."
  - "Not honoured: shifts, workers, outside treatment, transport and breakdowns still to come. The
    data names no time zone."
  - Orders of one part differ much in this shop, so the learned times are rough. See each spread.
