"""The limits of input. Readers refuse what is past them before they spend the memory."""

FILE_BYTES = 500_000_000
"""Of a CSV file or a workbook."""
UNPACKED_BYTES = 1_000_000_000
"""Of all the parts of a workbook."""
LINE_BYTES = 4_000_000
ROWS = 5_000_000
"""Of a source: all its files together, also after splits and joins."""
COLUMNS = 16_384
CELLS = 100_000_000
"""Rows times columns of a source."""
SHEET_CELLS = 50_000_000
"""From A1 to the last row and column of a sheet that hold a value."""
CELL_LENGTH = 131_072
VALUE_LENGTH = 200
"""The characters of one number, time, flag or list of weekdays."""
SELECT_SECONDS = 600

DOCUMENT_BYTES = 1_000_000
"""Of a YAML or TOML file."""
EXPANDED_BYTES = 2 * DOCUMENT_BYTES
"""Of a YAML file, with each alias written out."""
CELL_MODEL_BYTES = 20_000_000
BENCHMARK_BYTES = 50_000_000
NESTING = 50
"""Of lists, entries and brackets."""
EXPRESSION_SYMBOLS = 1000
RECIPE_SYMBOLS = 10_000
"""In all the terms, dynamics, costs, conditions and switches together."""

LARGEST = 1e12
FIRST_YEAR, LAST_YEAR = 1900, 2200
LATEST = 1e8
"""Minutes between the plan's start and any time of a plan or an event: 190 years."""
LATEST_WITH_SHIFTS = 30 * 365 * 1440.0
"""Minutes in which a plan with shifts must end: 30 years."""
TRANSFER_BATCHES = 10_000_000
"""Of one step of an order."""
MACHINE_COUNT = 10_000
MACHINES = 100_000
"""Of a plant, with every `count` added up."""
