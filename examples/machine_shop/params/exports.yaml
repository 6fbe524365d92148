# Where each issued plan goes, under the ERP's own names. `shopwright export --dry-run` shows the rows.

operations:
  file: exports/operations.csv
  time_format: '%Y-%m-%d %H:%M'
  columns:
    Work Order: order
    Op No: step
    Work Centre: work_centre
    Machine: {column: machine, replace: {'#': '-'}}
    Planned Start: setup_start
    Planned End: end
    Planned Hrs: {column: work_minutes, unit: h, decimals: 2}

orders:
  file: exports/work_orders.csv
  columns:
    Work Order: order
    Planned Start: start_day
    Planned End: end_day
