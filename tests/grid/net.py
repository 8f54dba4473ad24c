"""A small net for the worksheet's tests: Engine › Pump › Seal › Lip, and a Filter beside the pump."""

from types import SimpleNamespace

from risk.rows.services import items, rows
from risk.structure.services import failures, functions

_FAILURES = {
    "stalls": ("Engine", "Engine stalls"),
    "no_flow": ("Pump", "No flow"),
    "noise": ("Pump", "Noise"),
    "worn": ("Lip", "Worn"),
    "leaks": ("Seal", "Leaks"),
    "hard": ("Seal", "Hardens"),
    "clogged": ("Filter", "Clogged"),
    "stranded": (None, "Driver stranded"),
}


def build(by):
    """Its `rows` are two causes of the pump's "No flow", and the seal's "Leaks", which has that as its effect."""
    items.add_paths(by, [["Engine", "Pump", "Seal", "Lip"], ["Engine", "Filter"]])
    item = dict(by.project.items.values_list("name", "pk"))
    [deliver] = functions.create(by, [{"item": item["Pump"], "text": "Deliver oil"}])
    entries = {key: {"item": item.get(name), "text": text} for key, (name, text) in _FAILURES.items()}
    entries["no_flow"]["function"] = deliver.pk
    made = failures.create(by, list(entries.values()))
    net = SimpleNamespace(
        item=item, deliver=deliver.pk, **{key: one.pk for key, one in zip(entries, made, strict=True)}
    )
    chains = [(net.stalls, net.no_flow, net.leaks), (net.stalls, net.no_flow, net.hard), (net.no_flow, net.leaks, None)]
    links = ("effect_failure", "mode_failure", "cause_failure")
    net.rows = rows.create(by, [dict(zip(links, chain, strict=True)) for chain in chains])
    return net
