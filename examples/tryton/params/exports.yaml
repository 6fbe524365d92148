# `python sync.py write` puts the first two files into Tryton. Their headers are its fields.

orders:
  file: exports/productions.csv
  columns: {id: order, planned_start_date: start_day, planned_date: end_day}

operations:
  file: exports/works.csv
  columns: {production: order, step: step, work_center: machine}

purchases:
  file: exports/purchases.csv
  columns: {item: item, quantity: quantity, order_by: order_day, needed: needed_day, for: for_orders}

proposals:
  file: exports/proposals.csv
  columns: {product: product, quantity: quantity, start: start_day, end: end_day, for: for_orders}
