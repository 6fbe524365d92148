runs:
  files: data/raw/*.csv
  columns:
    order: Case ID
    product: Part Desc.
    machine: Resource
    # "Round Grinding - Machine 3" is the operation "Round Grinding".
    operation: {column: Activity, pattern: '^(?:SETUP\s+)?(.+?)(?: - (?:Machine .*|Manual))?$'}
    start: Start Timestamp
    end: Complete Timestamp
    good: Qty Completed
    scrap: Qty Rejected
    kind: {column: Report Type, values: {D: run, S: setup, B: down}}

# The export has no order book. Open orders are those lately worked on, of a part that has been
# made, and not yet packed.
orders:
  inputs:
    log: {files: data/raw/*.csv}
  select: |
    WITH past AS (
      SELECT *, strptime("Complete Timestamp", '%Y/%m/%d %H:%M:%S.%g') AS ended
      FROM log WHERE ended <= $start
    )
    SELECT "Case ID" AS "order", "Part Desc." AS product,
      max("Work Order  Qty"::INTEGER) AS quantity
    FROM past
    WHERE "Part Desc." IN (
      SELECT "Part Desc." FROM past WHERE "Report Type" = 'D' AND "Qty Completed"::INTEGER > 0
    )
    GROUP BY ALL
    HAVING max(ended) > $start - INTERVAL 14 DAY AND NOT bool_or(Activity = 'Packing')
    ORDER BY 1
