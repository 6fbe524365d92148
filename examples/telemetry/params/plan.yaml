name: Retrofitted machines
start: 2022-09-22T00:00
zone: UTC
notes:
  - "Assumed: a sample covers the time since the one before, up to 300 seconds. A longer gap is not
    running time."
  - "Assumed: power_avg is in kW, and every counted item is good."
  - A machine that reports but makes nothing is charged to the product that it names.
