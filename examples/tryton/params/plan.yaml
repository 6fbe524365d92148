name: Roller works (made up)
zone: UTC
start: now
objective: tardiness,flow_time
seconds: 5
show: [Number, Reference]
notes:
  - The data is made up.
  - Tryton has no times for operations. They are typed in data/operation_times.csv.
  - Tryton does not say how far a running work is, so it is planned for all its pieces.
