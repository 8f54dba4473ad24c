"""The name and version of the format of JSON files and revisions. `risk.core.record_types` says what they hold.

When VERSION rises, `packing.unpack` and `reader.read` must go on reading the versions before it.
"""

FORMAT = "kite-fmea"
VERSION = 1
