# An export of SMARD (Bundesnetzagentur), in German, with a column for each bidding zone.
tariff:
  files: data/raw/smard*.csv
  zone: Europe/Berlin
  dates: dmy
  decimal: ","
  columns:
    start: Datum von
    price: {column: "Deutschland/Luxemburg [€/MWh] Originalauflösungen", unit: EUR/MWh}
