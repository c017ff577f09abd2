"""The readers of other programs' formats. Each turns text into a draft.

A reader accounts for every line and cell of a file, or refuses it and names the line. A note may say what was
assumed, but never stands in for a refusal.
"""

# The formats that are rows of cells, among which `tables/dialects.py` chooses.
TABLE_FORMATS = ("edges", "matrix", "neighbours", "servers", "updates")

# The example has words, so that it matches no file by accident.
PATTERN_HINT = (
    'describe the lines that hold links with --link-pattern, such as "link {from} to {to} cost {cost}"'
)
