# The logs are simulated. Their columns already bear the tables' names, so none is mapped.
# data/orders.csv is a typed table, and needs no entry.
runs:
  files: data/raw/runs*.csv
power:
  files: data/raw/power*.parquet
