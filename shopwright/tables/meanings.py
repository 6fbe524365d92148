"""What each table and column means, for the Data page and for docs/reference/columns.md."""

from typing import NamedTuple


class Meaning(NamedTuple):
    text: str
    unit: str = ""
    """Given where the column's kind does not tell it."""
    default: str = ""
    """What a blank cell stands for. Given where the model's row does not tell it."""


_PIECES, _ITEM_UNIT = "pieces", "the item's unit"

OF_TABLES = {
    "orders": "what to make, how many and by when",
    "routings": "the machines and times of each step, which outrank the log",
    "machines": "the machines and their calendars",
    "changeovers": "the times to set a machine up for another family",
    "tools": "the moulds and fixtures that machines share",
    "operators": "people, their skills and their shifts",
    "shifts": "working hours",
    "downtime": "holidays, maintenance and leave",
    "tariff": "electricity prices",
    "curves": "an order's value over time",
    "progress": "the pieces that have passed each step, and the work under way",
    "bom": "the components of each product or order",
    "stock": "what is in stock at the plan's start",
    "receipts": "purchases that are on their way",
    "items": "lead times, least quantities and safety stock",
    "master": "standard rates, which the log corrects",
    "runs": "a log of what was made",
    "power": "a log of meter readings",
}

_ORDERS = {
    "order": Meaning("The order's name."),
    "product": Meaning("What is made."),
    "quantity": Meaning("How much is ordered. It may be a fraction, such as 12.5 tonnes.", _PIECES),
    "done": Meaning("How much of it is finished.", _PIECES),
    "release": Meaning("No lot starts before this.", default="the plan's start"),
    "due": Meaning("When the order should end."),
    "deadline": Meaning("When the order must end."),
    "weight": Meaning("How much its lateness counts, against that of other orders."),
    "earliness_weight": Meaning("How much an early start counts in the measure `penalty`."),
    "after": Meaning("The orders that must end before this one starts."),
    "split": Meaning("Whether a step may run in several lots.", default="yes if there is one step"),
    "min_lot": Meaning("The smallest lot of a step that is split.", _PIECES),
    "optional": Meaning("Whether the order may be declined."),
    "full_until": Meaning("The order earns its whole value if it ends by then."),
    "zero_at": Meaning("Its value falls in a straight line to nothing by then.", default="no loss"),
    "received": Meaning("An order that was received after the start's day is left out."),
    "open_quantity": Meaning("How much is still open. It replaces `quantity` or `done`.", _PIECES),
    "feeds": Meaning("The parent order, which needs this one."),
    "feeds_step": Meaning("The step at which the parent order needs it.", default="the first"),
    "late_cost": Meaning("What it costs to be late.", "money a day"),
    "holding_cost": Meaning(
        "What it costs from its first start until it has ended and is due.", "money a day"
    ),
    "to_customer": Meaning("Whether its pieces leave the plant, and so supply no other order."),
    "proposed_for": Meaning(
        "Shopwright sets this on an order that it proposes for another's shortage."
    ),
}
_ROUTINGS = {
    "product": Meaning("What is made. It may be blank where `for_order` is filled."),
    "machine": Meaning("A machine, one unit of it such as `lathe#2`, or a work centre."),
    "minutes_each": Meaning(
        "The work for one good piece, unless `minutes_total` or a model gives it."
    ),
    "step": Meaning("The step's number. Rows of one step are alternatives."),
    "mode": Meaning("A name that tells apart two ways on one machine."),
    "minutes_fixed": Meaning("The work for a lot, whatever its size."),
    "kw": Meaning("The power that the work draws.", "kW", "unknown"),
    "value": Meaning("What a piece earns at this step.", "money"),
    "tools": Meaning("The tools that a lot holds."),
    "family": Meaning("The group by which changeovers and oven loads go.", default="the product"),
    "wait_minutes": Meaning(
        "The least time before the next step, as for cooling.", "elapsed minutes"
    ),
    "pausable": Meaning("Whether a lot may stop, as overnight, and go on later."),
    "spread": Meaning("The standard deviation of a lot's working time, over its mean.", "share"),
    "substitute": Meaning("Whether the row serves only the orders of the highest weight."),
    "recipe_model": Meaning("A recipe's TOML file in `models/`, which gives the minutes and `kw`."),
    "recipe_parameters": Meaning("Values that replace the recipe's, such as `depth=300+Fd=0.1`."),
    "recipe_points": Meaning(
        "How many of the recipe's schedules become modes, up to 20.", default="5"
    ),
    "recipe_jobs": Meaning("The jobs that one piece takes, such as its holes.", default="1"),
    "cell_model": Meaning("A cell's JSON file in `models/`, which gives the minutes."),
    "cell_product": Meaning(
        "The cell's product for one piece.", default="its only one, or `product`"
    ),
    "operation": Meaning("The step's name, for lists and pages."),
    "for_order": Meaning(
        "The one order that the row is for. That order then uses only its own rows."
    ),
    "minutes_total": Meaning("The work for all of `for_order`. It replaces `minutes_each`."),
    "follows": Meaning("The steps that must end first. `0` means none.", default="the step before"),
    "transfer_pieces": Meaning(
        "The batch in which pieces go on to the next step.", _PIECES, "the lot"
    ),
    "max_wait_minutes": Meaning(
        "The most time before the next step. `0` is no wait.", "elapsed minutes"
    ),
    "step_yield": Meaning(
        "The share of pieces that come out good, such as `0.95` or `95%`.", "share"
    ),
    "valid_from": Meaning("No lot starts on this row before then."),
    "valid_until": Meaning("A lot must begin before then. A date alone includes its day."),
    "load_each": Meaning("The room that a piece takes in a load.", "as `load_capacity`"),
    "operator_skill": Meaning("The skill of the operator who must attend the work."),
    "operator_share": Meaning(
        "How much of the operator it takes. At 0.5 one tends two lots.", "share"
    ),
    "learned": Meaning("Whether the minutes were measured, so that `speed_factor` does not apply."),
}
_MACHINES = {
    "machine": Meaning("The machine's name. One that has no row here has all the defaults."),
    "count": Meaning("How many like machines there are. Write `unlimited` for a subcontractor."),
    "calendar": Meaning("The name of its shifts.", default="always open"),
    "family": Meaning("The family that it is set up for at the plan's start."),
    "idle_kw": Meaning("The power that it draws between its lots.", "kW"),
    "work_centre": Meaning("A name by which one routing reaches several machines."),
    "speed_factor": Meaning("Work on this machine takes its minutes divided by this."),
    "load_capacity": Meaning("The room in one load of an oven, tank or washer.", "as `load_each`"),
    "hourly_cost": Meaning("What its work and its changeovers cost.", "money an hour"),
}
_CHANGEOVERS = {
    "from": Meaning("The family before the changeover. `*` is any family."),
    "to": Meaning("The family after it. `*` is any family."),
    "minutes": Meaning("How long the changeover takes."),
    "machine": Meaning("The machine or work centre on which the row holds.", default="all"),
    "tools": Meaning("The tools that the changeover holds."),
    "operator_skill": Meaning("The skill of the operator who does it, and nothing else meanwhile."),
}
_TOOLS = {
    "tool": Meaning("The tool's name."),
    "count": Meaning("How many copies there are."),
    "calendar": Meaning("The name of the shifts in which it can be used.", default="always"),
}
_OPERATORS = {
    "operator": Meaning("The name of a person or a crew."),
    "skills": Meaning("The skills that they have."),
    "calendar": Meaning("The name of their shifts.", default="always there"),
    "count": Meaning("How many people a crew has."),
}
_SHIFTS = {
    "calendar": Meaning("The name by which machines, tools and operators refer to these shifts."),
    "days": Meaning("The weekdays on which the shift begins."),
    "start": Meaning("When the shift begins."),
    "end": Meaning("When it ends. An end that is not after the start is on the next day."),
    "time_zone": Meaning("The zone of its days and hours.", default="the plant's"),
    "valid_from": Meaning("The first day on which it may begin."),
    "valid_until": Meaning("The last day on which it may begin."),
    "every_weeks": Meaning("It holds every so many weeks, from the week of `valid_from`.", "weeks"),
    "break_start": Meaning("When a break in the shift begins."),
    "break_end": Meaning("When that break ends."),
}
_DOWNTIME = {
    "start": Meaning("When work stops."),
    "end": Meaning("When work can go on."),
    "machine": Meaning("A machine, work centre, tool or operator.", default="the whole plant"),
    "provisional": Meaning("Whether it is an open breakdown, which the machine's events replace."),
}
_TARIFF = {
    "start": Meaning("The price holds from then until the next row."),
    "price": Meaning(
        "The price of electricity. A blank cell means that it is unknown.", "money a kWh"
    ),
}
_CURVES = {
    "order": Meaning("The order whose value the curve gives."),
    "time": Meaning("A time at which the order might end."),
    "share": Meaning("The part of its value that it then earns.", "share"),
}
_PROGRESS = {
    "order": Meaning("The order."),
    "step": Meaning("The step that the row tells of."),
    "done": Meaning("The good pieces that the step has put out.", _PIECES),
    "machine": Meaning(
        "Where the step is under way. On a finished step, it tells whose wait holds."
    ),
    "started": Meaning("When the step began.", default="unknown"),
    "ended": Meaning("When its last pieces left the machine.", default="unknown"),
    "expected_end": Meaning("When it will end, whatever its rate says.", default="by its rate"),
    "mode": Meaning("The routing's mode on that machine.", default="the first"),
    "pieces_left": Meaning(
        "What the running lot has yet to make.", _PIECES, "all that have arrived"
    ),
    "scrap": Meaning("The pieces that the step has lost.", _PIECES),
}
_BOM = {
    "product": Meaning("What is made. It may be blank where `for_order` is filled."),
    "component": Meaning("An item that it takes. Rows of one component add up."),
    "quantity_each": Meaning("How much one good piece takes.", _ITEM_UNIT),
    "step": Meaning("The step whose lots take it.", default="the first"),
    "for_order": Meaning(
        "The one order that the row is for. That order then uses only its own rows."
    ),
}
_STOCK = {
    "item": Meaning("The item. Rows of one item add up."),
    "quantity": Meaning("How much is there at the plan's start.", _ITEM_UNIT),
}
_RECEIPTS = {
    "item": Meaning("The item."),
    "time": Meaning("When it arrives. A date alone is the start of that day."),
    "quantity": Meaning("How much arrives.", _ITEM_UNIT),
    "for_order": Meaning("As much as this order needs is kept for it."),
}
_ITEMS = {
    "item": Meaning("The item. It is bought if it has no routings."),
    "lead_days": Meaning(
        "The time from ordering to arrival.", "calendar days", "0, with a warning"
    ),
    "min_quantity": Meaning("The least that is bought or made at a time.", _ITEM_UNIT),
    "multiple": Meaning(
        "The size of a box, to which quantities are rounded up.", _ITEM_UNIT, "any quantity"
    ),
    "safety_stock": Meaning("What the plan leaves in stock.", _ITEM_UNIT),
    "unit_cost": Meaning("The price of one unit. It has no effect on the plan.", "money"),
    "order_from": Meaning("Nothing is ordered before this.", default="the plan's start"),
}
_MASTER = {
    "product": Meaning("What is made."),
    "machine": Meaning("A machine that is able to make it."),
    "minutes_each": Meaning("The standard time for one piece."),
    "step": _ROUTINGS["step"]._replace(default="1"),
    **{name: _ROUTINGS[name] for name in ("tools", "family", "kw", "operation")},
}
_RUNS = {
    "machine": Meaning("The machine."),
    "product": Meaning("What it made. Only a row of the kind `run` needs it."),
    "start": Meaning("When the booking began."),
    "end": Meaning("When it ended."),
    "good": Meaning("The good pieces. Only a row of the kind `run` needs them.", _PIECES),
    "scrap": Meaning("The pieces that were lost.", _PIECES, "0"),
    "order": Meaning("The order, whose progress the pieces then count towards."),
    "step": Meaning("The step's number.", default="the product's only step there"),
    "operation": Meaning(
        "The name of a step that has no number. Learning puts such steps in order."
    ),
    "tool": Meaning("The tool that was mounted."),
    "kwh": Meaning("The energy that was used.", "kWh", "from `power`"),
    "kind": Meaning("What the machine did: `run`, `setup` or `down`.", default="`run`"),
    "shared": Meaning("Whether the row's times are an estimated part of a shift.", default="no"),
    "done_so_far": Meaning("The order's good pieces at this step, if the log lacks some.", _PIECES),
}
_POWER = {
    "machine": Meaning("The machine."),
    "time": Meaning("When the meter was read."),
    "kw": Meaning("The power that it showed.", "kW"),
}

OF_COLUMNS = {
    "orders": _ORDERS,
    "routings": _ROUTINGS,
    "machines": _MACHINES,
    "changeovers": _CHANGEOVERS,
    "tools": _TOOLS,
    "operators": _OPERATORS,
    "shifts": _SHIFTS,
    "downtime": _DOWNTIME,
    "tariff": _TARIFF,
    "curves": _CURVES,
    "progress": _PROGRESS,
    "bom": _BOM,
    "stock": _STOCK,
    "receipts": _RECEIPTS,
    "items": _ITEMS,
    "master": _MASTER,
    "runs": _RUNS,
    "power": _POWER,
}
