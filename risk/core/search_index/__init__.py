"""Each row's folded words, indexed by their trigrams. Derived data, which no model, migration or backup holds.

A write only leaves a mark, by a trigger. The sweep indexes what is marked; until then a search reads the row itself.
"""
