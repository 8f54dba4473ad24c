"""The heading that says what each table of a document is about."""

from collections import Counter

from risk.spreadsheets.reading.vocabulary import meaning


def captions_of(paths: dict[int, tuple[str, ...]]) -> dict[int, str]:
    """From the headings above each table, the outermost first.

    A heading that every chapter has, such as "Failure modes", says less than the chapter's own.
    """
    uses = Counter(path[-1] for path in set(paths.values()) if len(path) > 1)
    shared = {name for name, count in uses.items() if count > 1 and not meaning(name).has("after", "expert")}
    return {line: path[-2] if path[1:] and path[-1] in shared else "".join(path[-1:]) for line, path in paths.items()}
