"""Values that generators seldom or never make, put in each place that a schema describes."""

SURROGATE, NUL = "a\ud800", "a\0"
TEXTS = [SURROGATE, NUL, "1e308", "9" * 400, "NaN", "²", "", " ", "x" * 10_001, "\u202e'\"<b>%s{0}\\", None, [], 1e308]
INTEGERS = [2**63, 2**31, 10**400, -(2**63) - 1, 2**63 - 1, 1e308, 0, -1, SURROGATE, NUL, "²", None, True, []]
NUMBERS = [1e308, 10**400, -1e308, 5e-324, 0, "NaN", "Infinity", SURROGATE, NUL, None, True, {}]
DATES = ["9999-12-31", "0001-01-01", "0001-01-01T00:00:00+23:00", "9999-12-31T23:59:59-23:00", SURROGATE, NUL, 1e308]
CONTAINERS = [{SURROGATE: SURROGATE}, {NUL: NUL}, [SURROGATE], [NUL], [None], [[]], {}, [], SURROGATE, 1e308, None]
ANYTHING = [
    *CONTAINERS,
    *(value for one in (1e308, 10**400, SURROGATE, NUL, None, []) for value in ([one] * 3, {"A": one}, {"1": one})),
]
BY_TYPE = {"string": TEXTS, "integer": INTEGERS, "number": NUMBERS, "boolean": [SURROGATE, NUL, 1e308, None, []]}
# An address or a form holds only text, and no surrogate.
TYPED = [NUL, str(2**63), str(2**31), "9" * 5000, "-1", "1e308", "NaN", "²", "", "9999-12-31", "0001-01-01"]


class Variations:
    """`most` keeps to the first values of each list, which are the likeliest to do harm."""

    def __init__(self, components, most=None):
        self.components, self.most = components, most

    def resolved(self, schema):
        while inner := schema.get("oneOf") or schema.get("allOf") or schema.get("$ref"):
            schema = self.components[inner.rpartition("/")[2]] if isinstance(inner, str) else inner[0]
        return schema

    def of(self, schema, sound):
        """Copies of the sound value that each differ from it in one place."""
        schema = self.resolved(schema)
        kind = schema.get("type")
        if "properties" in schema:
            sound = sound or self.least(schema)
            for name, inner in schema["properties"].items():
                yield from (sound | {name: value} for value in self.of(inner, sound.get(name)))
            yield from (sound | {name: 1} for name in (SURROGATE, NUL)[: 1 if self.most else None])
        elif kind == "array":
            first, *rest = sound or [None]
            yield from ([value, *rest] for value in self.of(schema.get("items", {}), first))
        if "properties" in schema or kind == "array":
            yield from [] if self.most else CONTAINERS
        else:
            is_date = schema.get("format", "").startswith("date")
            yield from (DATES if is_date else BY_TYPE.get(kind, ANYTHING))[: self.most]

    def least(self, schema):
        """A value of the schema's type, with only what is required."""
        schema = self.resolved(schema)
        if "properties" in schema:
            return {name: self.least(schema["properties"][name]) for name in schema.get("required", ())}
        return [self.least(schema["items"])] if "items" in schema else "1" if schema.get("type") == "string" else 1
