"""How much one upload and one project may hold. Past a limit the answer is a refusal that names it."""

UPLOAD_BYTES = 20 * 1024 * 1024
UNPACKED_BYTES = 200 * 1024 * 1024
# Our own export of a project at the limit of rows is larger, and must go in again.
EXPORT_BYTES = 150 * 1024 * 1024
EXPORT_UNPACKED_BYTES = 400 * 1024 * 1024
ROWS = 100_000
MEMBERS = 200
# In all of a project's workshops that have not ended.
GUESTS = 300
COLUMNS = 256
CELL_CHARACTERS = 10_000
ITEM_DEPTH = 20
