"""Fail unless the JUnit report has browser tests, and none of them was skipped."""

import sys
from xml.etree import ElementTree

cases = ElementTree.parse(sys.argv[1]).iter("testcase")
in_browser = [case for case in cases if "tests.browser" in case.get("classname", "") + case.get("name", "")]
skipped = [case.get("name") for case in in_browser if case.find("skipped") is not None]
if skipped or not in_browser:
    sys.exit(f"Browser tests must all run. Found {len(in_browser)}; skipped: {skipped}")
print(f"All {len(in_browser)} browser tests ran.")
