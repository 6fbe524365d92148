# Each sample becomes a short run. There are no orders, so this plant is learned and not planned.
runs:
  inputs:
    samples: {files: data/raw/*.csv}
  select: |
    WITH timed AS (
      SELECT *, ts::TIMESTAMP AS "end",
        least(300, epoch("end" - lag("end", 1, "end") OVER (PARTITION BY asset ORDER BY "end")))
          AS seconds
      FROM samples
    )
    SELECT asset AS machine, product, "end" - to_seconds(seconds) AS start, "end",
      items::DOUBLE::INTEGER AS good, power_avg::DOUBLE * seconds / 3600 AS kwh, _file, _row
    FROM timed
