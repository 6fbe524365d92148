name: Injection moulding plant
start: 2019-01-02T00:00
zone: UTC
objective: tardiness+10*changeover  # a mould change of 2 h has to save 20 h of lateness
buffer: 2d
method: auto
seconds: 10
notes:
  - "Assumed: three shifts of 8 hours from 06:00, every day but the listed days off. A day off
    lasts from 06:00 to 06:00, and one marked Overtime is worked. The data names no time zone."
  - "Assumed: a mould change takes 2 hours on any machine. The reports do not time it. Each lot's
    learned start-up loss already holds some of the time that past changes lost."
  - "Assumed: there is one of each mould, and it fits the machines of the tonnages listed for it.
    Each machine starts with the mould of its last report; a machine without one needs a change."
  - "Assumed: an order is due at the end of the day in poETA, all orders weigh the same, and an
    order may be split into lots of 1,000 pieces or more."
  - "Assumed: an item and machine without history run at the mould's nominal cycle, times the
    efficiency learned for that mould, item or machine, or for the plant."
  - "Assumed: a recipe gives kilograms for 10,000 good pieces, as the orders' own resin columns
    bear out. Of two recipes the first holds. The data has no stock or deliveries, so resin and
    masterbatch are always there. Scrap and purging take more than is shown."
  - "Not honoured: colour and resin changes take no time."
  - "Not honoured: there are always enough operators and fitters, so any number of moulds can be
    changed at once. A mould is free for another machine as soon as its lot ends."
  - "Not honoured: mould maintenance, breakdowns still to come, days off after 2019-01-27, and
    orders received after the day of the start."
  - The plant has no energy data, so the plan says nothing of energy.
