"""Criticality analysis after MIL-STD-1629A."""
