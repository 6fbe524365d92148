# What a header must mean to be taken for a column, in the meanings of words.yaml. It is sure with a
# phrase of `is`, likely with one of `may`, and possible with one of `hint`. A further word costs
# little if it is listed under `with`, and much if it is known to mean something else.
# A column of a table has the role TABLE.COLUMN, or else COLUMN.
roles:
  order: {is: [order], may: [lot, order name], hint: [reference, work], with: work customer reference}
  product: {is: [product], may: [product name, reference], hint: [component, assembly], with: done work reference list wanted}
  machine: {is: [machine], may: [machine name], with: work planned standard list actual group}
  tool: {is: [tool], may: [tool name], with: list wanted}
  tools: {is: [tool], may: [tool name], with: list wanted}
  step: {is: [step], may: [sequence], with: work sequence route}
  operation: {is: [step], with: work name}
  family: {is: [family, setup group], with: product setup name}
  machines.family: {is: [mounted family, mounted setup, mounted product], may: [mounted]}
  mode: {is: [mode]}
  calendar: {is: [calendar], with: shift work name}
  machines.calendar: {is: [calendar], may: [shift], with: shift work name}
  speed_factor: {is: [efficiency], with: machine rate}
  operator: {is: [operator], with: name}
  skills: {is: [skill], may: [machine], with: operator list machine name}
  operator_skill: {is: [skill], with: operator wanted name}
  operators.calendar: {is: [calendar, shift], with: shift work name}
  operators.count: {is: [count], may: [quantity], with: operator count quantity}
  break_start: {is: [break start], with: time}
  break_end: {is: [break end], with: time}
  count: {is: [count], may: [quantity], with: machine tool count quantity}

  quantity: {is: [quantity], may: [lot size, total, step quantity], hint: [wanted], with: order product work wanted planned total lot quantity}
  done: {is: [done quantity], may: [done, good quantity, good], with: order product total actual good step}
  open_quantity: {is: [left quantity], may: [left], with: order product}
  min_lot: {is: [least lot, least quantity], with: size quantity lot order}
  due:
    is: [due, delivery date, wanted date]
    may: [end date, planned end, delivery, wanted, done date]
    hint: [end, date]
    with: date time order work customer wanted planned delivery end done
  deadline: {is: [deadline], with: date time order end delivery due}
  release: {is: [release], hint: [start], with: date time order work start product due}
  received: {is: [received], may: [order date], with: date time order stamp}
  after: {is: [after], with: order}
  weight: {may: [importance], with: order}

  minutes_each:
    is: [cycle, run time, run span, span each, time each, rate, standard time, standard span]
    may: [run, step time, step span, machine time, machine span, work time]
    hint: [span, time]
    with: time span each standard run machine step cycle tool planned wanted work quantity rate done left total
  minutes_fixed: {is: [setup], with: time span standard machine planned lot left}
  wait_minutes: {is: [wait], with: time span}
  cavities: {is: [cavities], with: tool standard count quantity}
  base: {is: [base quantity]}
  kw: {is: [power], with: standard machine actual run rate energy}
  idle_kw: {is: [idle], with: power}
  kwh: {is: [energy], with: total actual}
  from: {is: [from], with: family product group}
  to: {is: [to], with: family product group}
  minutes: {is: [setup, span], may: [time], with: time span}

  start: {is: [start], with: date time stamp actual work run step shift down}
  end: {is: [end], with: date time stamp actual work run step shift down}
  day: {is: [date], with: work log shift holiday}
  shift: {is: [shift], with: work name}
  lasts: {is: [span], may: [run time], with: time actual run work total down machine}
  days: {is: [weekdays, date], with: work}
  good: {is: [good], may: [done quantity], hint: [done], with: quantity product actual done total}
  scrap: {is: [scrap], with: quantity product actual total}
  total: {is: [total quantity], may: [quantity], with: product actual done}
  kind: {is: [kind], may: [status], with: list log step}
  status: {is: [status], hint: [done], with: order work}
  routings.status: {is: [status], may: [done step], hint: [done], with: step order work}
  routings.quantity: {is: [quantity], with: order product work wanted planned total lot quantity step run}
  power.machine: {is: [machine], may: [machine name, meter]}
  downtime.status: {is: [status], may: [note]}
  time: {is: [stamp, time, date], may: [start], with: date time stamp start meter}
  tariff.start: {is: [stamp, start], may: [time, date, span], with: date time stamp}
  price: {is: [price], with: date energy power}

  bom.product: {is: [parent, assembly], may: [product], with: product done parent assembly}
  component: {is: [component], may: [product], with: product wanted}
  quantity_each: {is: [quantity, usage], may: [wanted, mass], with: each wanted component assembly parent product mass bom usage}
  item: {is: [product, component], may: [product name, reference], with: product component held}
  stock.quantity: {is: [held], may: [quantity, count, left], with: quantity count total mounted actual mass left product}
  receipts.quantity: {is: [left quantity, left], may: [quantity, wanted], with: order quantity wanted mass purchase total}
  receipts.time:
    is: [delivery, due, arrival]
    may: [planned date, wanted date, done date, date]
    with: date time planned wanted done delivery due supplier received
  delivered: {is: [received, done], with: quantity total mass}
  lead_days: {is: [lead, delivery time], with: time weekdays date span planned supplier purchase standard delivery}
  min_quantity: {is: [least], with: quantity order lot size purchase}
  multiple: {is: [multiple], with: quantity order lot size}
  safety_stock: {is: [safety], may: [least held], with: held quantity}
  unit_cost: {is: [price], with: each standard purchase}

# `titles` are what a file or sheet of the table is called. Its `key` names each row once. Of its
# `helpers`, columns are worked out. A sheet with a column of `never` is another table.
tables:
  orders: {titles: order, key: order, helpers: status}
  routings: {titles: route cycle rate step standard, helpers: cavities base status done quantity open_quantity}
  master: {titles: route cycle rate step standard product, helpers: cavities base}
  runs: {titles: log run work shift, helpers: total day shift lasts}
  power: {titles: power energy meter}
  machines: {titles: machine, key: machine, never: product order}
  tools: {titles: tool, key: tool, never: order start}
  operators: {titles: operator skill, key: operator, never: product order}
  changeovers: {titles: setup}
  shifts: {titles: shift calendar, never: product order}
  downtime: {titles: down holiday, helpers: day lasts status, never: product order}
  tariff: {titles: price energy power, never: product order machine}
  progress: {titles: progress, never: start}
  bom: {titles: bom component, helpers: base}
  stock: {titles: held}
  receipts: {titles: purchase supplier arrival, helpers: delivered status}
  items: {titles: product supplier}
  curves: {}

# Cells, in lower case and without accents. `open` is a status that needs no question, `started` one
# of work that has begun, and `worked` marks a day off that is worked after all. `priorities` rise.
kinds:
  run: run running production prod produce producing productive work produktion fertigung lauf produccion marche
  setup: setup set-up s changeover change rusten rust umrusten r reglage changement preparacion cambio
  down: down downtime breakdown b stop stopped maintenance idle fault storung stillstand wartung panne arret averia parada paro
open: >
  open released active firm planned confirmed pending started created new rel crtd
  offen freigegeben eroffnet ouvert lance abierto abierta liberado liberada aperto aperta nowe
started: started progress process running wip begonnen angefangen arbeit lauft cours curso corso andamento gestart toku
worked: overtime worked
priorities:
  - low niedrig gering basse baja bassa baixa laag
  - normal medium standard mittel normale moyenne media gemiddeld
  - high hoch haute alta hoog
  - urgent rush critical hot dringend eilig urgente spoed
shifts:
  - early morning day am fruh fruhschicht f tag matin jour manana dia a
  - late afternoon evening swing pm spat spatschicht s apres-midi soir tarde b
  - night nacht nachtschicht n nuit noche c
