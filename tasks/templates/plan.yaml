# When the plan starts and what it is to achieve. Flags of `shopwright run` override these.
zone: UTC                      # the plant's time zone, such as Europe/Berlin
start: now                     # now, today, or a moment such as 2026-01-05T06:00
objective: tardiness,changeover,makespan  # the most important first
buffer: 2d                     # start work as late as ends each order so long before it is due
overtaking: true               # to that end a lot may give up its turn, where nothing is changed over
method: auto
seconds: 10
freeze: 1d                     # lots planned within this keep their machine and their turn
# within: 27h                  # a cap on the makespan
# webhook: https://...         # is told when a run fails
