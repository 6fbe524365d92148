name: Simulated lines
simulated: true
start: 2026-03-02T06:00
zone: UTC
objective: makespan,tardiness
method: auto
seconds: 3
notes:
  - The orders and logs come from shopwright's seeded simulator. No real plant stands behind them.
  - Typos, a repeated export and meter outages were put into the logs on purpose.
  - The lines run day and night, and need no changeovers or tools.
