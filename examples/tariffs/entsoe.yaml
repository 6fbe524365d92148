# An export of the ENTSO-E Transparency Platform. To use it, copy this over params/sources.yaml.
tariff:
  files: data/raw/entsoe*.csv
  zone: Europe/Berlin
  dates: dmy
  decimal: "."
  columns:
    start: {column: MTU (CET/CEST), pattern: '^\S+ \S+'}
    price: {column: "Day-ahead Price [EUR/MWh]", unit: EUR/MWh}
