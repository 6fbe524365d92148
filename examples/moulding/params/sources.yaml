orders:
  files: data/raw/orders/*.xlsx
  columns:
    order: poNo
    product: itemCode
    quantity: itemQuantity
    due: poETA
    received: poReceivedDate
  constants: {min_lot: "1000"}

runs:
  files: data/raw/reports/*.xlsb
  where: {itemCode: {not: ""}}
  shift: {date: recordDate, number: workingShift, first: "06:00", hours: 8}
  columns:
    machine: machineNo
    product: itemCode
    order: poNote
    tool: moldNo
    good: itemGoodQuantity
    scrap: {column: itemTotalQuantity, minus: itemGoodQuantity}

# An item runs in each of its moulds, on every machine of a tonnage that the mould fits.
master:
  files: data/raw/master/moldSpecificationSummary.xlsx
  split: {moldList: /}
  join:
    - files: data/raw/master/moldInfo.xlsx
      split: {machineTonnage: /}
      on: {moldList: moldNo}
    - files: data/raw/master/machineInfo.xlsx
      on: machineTonnage
      unmatched: drop
  columns:
    product: itemCode
    machine: machineNo
    tools: moldList
    family: moldList
    minutes_each: {column: moldSettingCycle, per: moldCavityStandard, unit: s}

tools:
  files: data/raw/master/moldInfo.xlsx
  columns: {tool: moldNo}
  constants: {count: "1"}

# Kilograms for 10,000 pieces. Five items have a second recipe, which is an alternative to the first.
bom:
  inputs:
    recipes: {files: data/raw/materials/itemCompositionSummary.xlsx}
  select: |
    WITH chosen AS (
      SELECT * FROM recipes QUALIFY row_number() OVER (PARTITION BY itemCode ORDER BY _row) = 1
    ), parts AS (
      SELECT itemCode, _file, _row,
        unnest([plasticResin, colorMasterbatch, additiveMasterbatch]) AS component,
        unnest([plasticResinQuantity::VARCHAR, colorMasterbatchQuantity::VARCHAR,
          additiveMasterbatchQuantity::VARCHAR]) AS kg
      FROM chosen
    )
    SELECT itemCode AS product, component, kg::DOUBLE / 10000 AS quantity_each, _file, _row
    FROM parts WHERE component <> ''

# The reports do not time a mould change. This is the assumption that plan.yaml states.
changeovers:
  select: SELECT '*' AS "from", '*' AS "to", 120 AS minutes

# What is mounted: the mould of a machine's last report, unless it has since gone elsewhere. Of two
# moulds in one shift, moldChanged ("old>new") tells the later.
machines:
  inputs:
    presses: {files: data/raw/master/machineInfo.xlsx}
    reports: {files: data/raw/reports/*.xlsb}
  select: |
    WITH uses AS (
      SELECT machineNo, moldNo,
        recordDate::TIMESTAMP + to_hours(6 + 8 * workingShift::INTEGER) AS ended,
        (ended, coalesce(ends_with(moldChanged, moldNo), false)) AS recency
      FROM reports WHERE moldNo <> '' AND ended <= $start
    ), mounted AS (
      SELECT machineNo, moldNo FROM uses
      QUALIFY row_number() OVER (PARTITION BY machineNo ORDER BY recency DESC, moldNo) = 1
        AND recency = max(recency) OVER (PARTITION BY moldNo)
    )
    SELECT machineNo AS machine, coalesce(moldNo, 'no mould') AS family
    FROM presses LEFT JOIN mounted USING (machineNo) ORDER BY machine

downtime:
  # Days off.
  - files: data/raw/master/holidayNotes.xlsx
    where: {Note: {not: Overtime}}
    columns:
      start: {column: Date, plus: 6h}
      end: {column: Date, plus: 30h}
  # No machine works before the first shift of the day on which it was installed.
  - files: data/raw/master/machineInfo.xlsx
    columns:
      machine: machineNo
      end: {column: layoutStartDate, plus: 6h}
    constants: {start: "2018-01-01"}
