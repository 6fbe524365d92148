# Where each issued plan goes. It was drafted with the headers and spellings of this plant's files.
# Hold it against what your ERP imports: `shopwright export --dry-run` shows the rows.

operations:
  file: exports/operations.csv
  time_format: '%Y-%m-%d %H:%M'
  columns:
    Work Order: order
    Op No: step
    Op Description: operation
    Work Centre: work_centre
    Machine: {column: machine, replace: {'#': '-'}}
    Planned Start: setup_start
    Planned End: end

orders:
  file: exports/orders.csv
  date_format: '%Y-%m-%d'
  columns:
    Work Order: order
    Planned Start: start_day
    Planned End: end_day
