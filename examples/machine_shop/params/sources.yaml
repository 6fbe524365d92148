# How this plant's own files map onto the tables. It was drafted from their headers and cells.
# Each guess is marked with its reason. Settle the points marked CHECK before you trust a plan.

orders:
  files: data/raw/work_orders.csv  # guess (sure): it has order, product, quantity, and its name fits
  where: {Status: {seen: [Released, Started]}}  # guess (likely): by its cells
  columns:
    order: Work Order  # guess (sure): by its header, and 42 of its names are also in data/raw/material_requirements.csv
    product: Part No  # guess (sure): by its header, and it holds names
    quantity: Order Qty  # guess (sure): by its header, and it holds whole numbers
    due: Due Date  # guess (sure): by its header, and it holds times
    weight: {column: Priority, values: {A: 3, B: 2, C: 1}}  # guess (sure): a late minute counts by its priority
    feeds: Parent WO  # guess (sure): it names other orders of this book, which need these
  ignore: [Description, Sales Order, Material Group, Weight kg]  # left over

routings:
  files: data/raw/operations.csv  # guess (likely): it has a machine and a time for each operation of an order
  # CHECK: Rows whose 'Op Status' is Complete are left out.
  # CHECK: HT takes several orders in one load, up to its 'Batch Capacity kg'. 'Weight kg' is an order's. There, 'Run Hrs' is the time of a load. A load holds one 'Material Group'.
  where: {Op Status: {not: [Complete], seen: [Open, Started]}}
  join:
    - {files: data/raw/work_orders.csv, where: {Status: {seen: [Released, Started]}}, 'on': {Work Order: Work Order}, unmatched: drop}
  columns:
    for_order: Work Order  # guess (sure): each order has operations of its own
    product: Part No  # guess (sure): as in the order book
    machine: Work Centre  # guess (sure): by its header, and 9 of its names are also in data/raw/master.xlsx, sheet Work centres
    step: Op No  # guess (sure): by its header, and it holds whole numbers
    minutes_fixed: {column: Setup Hrs, unit: h}  # guess (sure): by its header, and it holds lengths of time
    operation: Op Description  # guess (sure): by its header, and it holds names
    operator_skill: Skill  # guess (sure): by its header, and it holds names
    minutes_total: {column: Run Hrs, unit: h}  # guess (sure): by its header, and it holds lengths of time
    family: Material Group  # guess (likely): its names are those of data/raw/master.xlsx, sheet Changeover TURN
  constants:
    operator_share: '0.5'  # guess (sure): each operator tends 2, by 'Machines tended'
  cases:  # guess (sure): ovens; subcontractors
    - {where: {Work Centre: [HT]}, columns: {minutes_fixed: {column: Run Hrs, unit: h, add: Setup Hrs}, load_each: {column: Weight kg, per: Order Qty}}, constants: {minutes_total: '0'}}
    - {where: {Work Centre: [PLATE]}, columns: {minutes_fixed: {column: Subcontract Days, unit: d}}, constants: {minutes_total: '0'}}
  ignore: [Qty Complete, Machine, Description, Due Date, Priority, Parent WO, Sales Order, Status]  # left over

machines:
  files: data/raw/master.xlsx  # guess (likely): it has machine, and its name fits
  sheet: Work centres
  columns:
    machine: Work Centre  # guess (sure): by its header, and it holds names that stand once each
    count: No of Machines  # guess (sure): by its header, and it holds whole numbers
    # CHECK: 24x7 has no shifts, and is taken to mean round the clock.
    calendar: {column: Calendar, values: {24x7: ''}}  # guess (likely): by its header, and it holds names
    load_capacity: Batch Capacity kg  # guess (likely): by its header
  cases:  # guess (sure): subcontractors have no queue
    - {where: {Work Centre: [PLATE]}, columns: {calendar: {column: Work Centre}}, constants: {count: unlimited}}
  ignore: [Description]  # left over

changeovers:
  inputs:  # guess (likely): it is a matrix of times
    sheet: {files: data/raw/master.xlsx, sheet: Changeover TURN}
  select: >-
    SELECT * FROM (SELECT "From \ To (min)" AS "from", "C45"::VARCHAR AS "C45",
    "42CrMo4"::VARCHAR AS "42CrMo4", "1.4301"::VARCHAR AS "1.4301", "AlMg3"::VARCHAR AS "AlMg3",
    "CuZn39"::VARCHAR AS "CuZn39", _file, _row FROM sheet) UNPIVOT ("changeover min" FOR "to" IN
    ("1.4301", "42CrMo4", "AlMg3", "C45", "CuZn39")) WHERE "changeover min" NOT IN ('-', 'x',
    'X')
  columns:
    from: from  # guess (sure): by its header, and it holds names
    to: to  # guess (sure): by its header, and it holds names
    minutes: {column: changeover min, unit: min}  # guess (sure): by its header, and it holds lengths of time
  constants:
    # CHECK: These changeovers are taken to be those of TURN alone.
    machine: TURN  # guess (likely): its title names it

operators:
  files: data/raw/master.xlsx  # guess (sure): it has operator, skills, and its name fits
  sheet: Operators
  columns:
    operator: Operator  # guess (sure): by its header, and it holds names that stand once each
    skills: {column: Skills, separator: ','}  # guess (sure): by its header, and it holds names
    calendar: Shift  # guess (sure): by its header, and it holds names
  ignore: [Machines tended]  # left over

shifts:
  - files: data/raw/master.xlsx  # guess (sure): it has calendar, days, start, end, and its name fits
    sheet: Shifts
    columns:
      calendar: Calendar  # guess (sure): by its header, and it holds names
      days: Days  # guess (sure): by its header, and it holds weekdays
      start: From  # guess (sure): by its header, and it holds times of day
      end: To  # guess (sure): by its header, and it holds times of day
      break_start: Break From  # guess (sure): by its header, and it holds times of day
      break_end: Break To  # guess (sure): by its header, and it holds times of day
    ignore: [Shift]  # left over
  - files: data/raw/master.xlsx  # guess (sure): the shifts of the operators
    sheet: Shifts
    where: {Shift: [Early, Late]}  # guess (sure): the operators name these
    columns:
      calendar: Shift  # guess (sure): the operators name these
      days: Days  # guess (sure): by its header, and it holds weekdays
      start: From  # guess (sure): by its header, and it holds times of day
      end: To  # guess (sure): by its header, and it holds times of day
      break_start: Break From  # guess (sure): by its header, and it holds times of day
      break_end: Break To  # guess (sure): by its header, and it holds times of day
    ignore: [Calendar]  # left over
  - files: data/raw/master.xlsx  # guess (sure): the working days of the subcontractors
    sheet: Work centres
    where: {Work Centre: [PLATE]}  # guess (sure): the subcontractors
    columns:
      calendar: Work Centre  # guess (sure): each has a calendar of its own name
    constants:
      days: Mon-Fri  # guess (sure): a working day counts whole
      start: 00:00  # guess (sure): a working day counts whole
      end: '24:00'  # guess (sure): a working day counts whole
    ignore: [Description, No of Machines, Calendar, Batch Capacity kg]  # left over

downtime:
  files: data/raw/master.xlsx  # guess (likely): it has start, end, and its name fits
  sheet: Holidays
  columns:
    start: Date  # guess (sure): by its header, and it holds times
    # CHECK: Work stops for the whole of each day in 'Date', up to midnight.
    end: {column: Date, plus: 24h}  # guess (likely): by its header, and it holds times
  ignore: [Holiday]  # left over

progress:
  files: data/raw/operations.csv  # guess (likely): it says how far each operation is
  # CHECK: No column says when started work will be over, so WO-41114 at PLATE is planned for its whole time, once: later runs count on from the last plan. If you know the end, give it as `expected_end`.
  where: {Op Status: {not: [Complete], seen: [Open, Started]}}
  join:
    - {files: data/raw/work_orders.csv, where: {Status: {seen: [Released, Started]}}, 'on': {Work Order: Work Order}, unmatched: drop}
  columns:
    order: Work Order  # guess (sure): as in the routings
    step: Op No  # guess (sure): by its header, and it holds whole numbers
    done: {column: Qty Complete, default: '0'}  # guess (sure): by its header, and it holds whole numbers
  cases:  # guess (sure): work in an oven or outside goes on there; a started operation stays on its machine
    - {where: {Op Status: [Started], Work Centre: [HT, PLATE]}, columns: {machine: {column: Work Centre}}}
    - {where: {Op Status: [Started], Work Centre: {not: [HT, PLATE]}}, columns: {machine: {column: Machine}}}
  ignore: [Op Description, Setup Hrs, Run Hrs, Subcontract Days, Skill, Part No, Description, Order Qty, Due Date, Priority, Parent WO, Sales Order, Material Group, Weight kg, Status]  # left over

bom:
  files: data/raw/material_requirements.csv  # guess (likely): it has a component and a quantity for single orders
  # CHECK: Only the rows of open operations count: the others have had their material.
  join:
    - {files: data/raw/work_orders.csv, where: {Status: {seen: [Released, Started]}}, 'on': {Work Order: Work Order}, unmatched: drop}
    - {files: data/raw/operations.csv, where: {Op Status: {not: [Complete], seen: [Open, Started]}}, 'on': {Work Order: Work Order, Op No: Op No}, unmatched: drop}
  columns:
    component: Item  # guess (likely): by its header, and it holds names
    # CHECK: 'Qty Required' is taken as what the whole order needs, and not one piece.
    quantity_each: {column: Qty Required, per: Order Qty}  # guess (likely): by its header, and it holds numbers
    step: Op No  # guess (sure): by its header, and it holds whole numbers
    for_order: Work Order  # guess (sure): it names the book's orders
  ignore: [Part No, Description, Due Date, Priority, Parent WO, Sales Order, Material Group, Weight kg, Status, Work Centre, Op Description, Setup Hrs, Run Hrs, Qty Complete, Op Status, Machine, Subcontract Days, Skill]  # left over

receipts:
  files: data/raw/purchase_orders.csv  # guess (likely): it has item, time, quantity, and its name fits, and its items are components that are not made here
  # CHECK: No file gives stock, so what has come must stay in this one.
  columns:
    item: Item  # guess (sure): by its header, and it holds names
    time: Delivery Date  # guess (sure): by its header, and it holds times
    quantity: Qty  # guess (likely): by its header, and it holds numbers
    for_order: For Work Order  # guess (sure): it names the orders of data/raw/work_orders.csv
  ignore: [PO No]  # left over
