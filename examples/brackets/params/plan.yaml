name: Sheet-metal shop (made up)
simulated: true
start: 2026-03-02T06:00
zone: Europe/Berlin
objective: tardiness,changeover,makespan
