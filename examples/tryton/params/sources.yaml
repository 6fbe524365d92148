# `python sync.py read` writes the files in data/raw/.

orders:
  files: data/raw/productions.csv
  columns: {order: Production, due: Wanted}

machines:
  files: data/raw/centres.csv
  columns: {machine: Work Center}
  constants: {calendar: days}

routings:
  files: data/raw/works.csv
  where: {State: {not: [finished, done]}}
  join: {files: data/operation_times.csv, on: [Product, Operation]}
  columns:
    for_order: Production
    machine: Work Center
    minutes_fixed: Setup Minutes
    minutes_each: Minutes a Piece

progress:
  files: data/raw/works.csv
  where: {State: running}
  columns: {order: Production, machine: Work Center}
  constants: {done: 0}

bom:
  files: data/raw/inputs.csv
  columns: {for_order: Production, component: Input, quantity_each: Quantity}

stock:
  files: data/raw/quantities.csv
  columns: {item: Product}

receipts:
  files: data/raw/incoming.csv
  columns: {item: Product, time: Planned Date}

items:
  files: data/raw/suppliers.csv
  columns: {item: Product}
