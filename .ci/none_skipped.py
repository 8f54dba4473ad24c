"""Fail unless a JUnit report has tests in each package named, and none of them was skipped."""

import sys
from xml.etree import ElementTree

report, *packages = sys.argv[1:]
cases = list(ElementTree.parse(report).iter("testcase"))
for package in packages:
    found = [case for case in cases if package in case.get("classname", "") + case.get("name", "")]
    skipped = [case.get("name") for case in found if case.find("skipped") is not None]
    if skipped or not found:
        sys.exit(f"The tests of {package} must all run. Found {len(found)}; skipped: {skipped}")
    print(f"All {len(found)} tests of {package} ran.")
