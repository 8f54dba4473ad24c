#!/usr/bin/env python
"""The `fmea` command, for a checkout."""

import sys

from fmea_site.cli import main

if __name__ == "__main__":
    sys.exit(main())
