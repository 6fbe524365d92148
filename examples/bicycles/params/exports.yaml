# Where each issued plan goes: what to buy and what to make, under AdventureWorks' names for them.

purchases:
  file: exports/purchases.csv
  columns:
    ProductNumber: item
    OrderQty: quantity
    OrderDate: order_day
    DueDate: needed_day

proposals:
  file: exports/work_orders.csv
  columns:
    WorkOrder: order
    ProductNumber: product
    OrderQty: quantity
    StartDate: start
    EndDate: end
