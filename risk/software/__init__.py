"""Software risk management: plans, metrics and the checklist."""
