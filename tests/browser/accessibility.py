"""What axe-core finds wrong with a page."""

from axe_playwright_python.sync_playwright import Axe

IMPACTS = ("minor", "moderate", "serious", "critical")
# The whole result lists every rule that passed, and takes long to hand over.
_RUN = "axe.run({ resultTypes: ['violations'] }).then((result) => result.violations)"


def violations(page, at_least="minor"):
    """Each with the first few places at fault."""
    page.evaluate(Axe().axe_script)
    found = [one for one in page.evaluate(_RUN) if IMPACTS.index(one["impact"]) >= IMPACTS.index(at_least)]
    return [f"{one['id']} at {[node['html'][:200] for node in one['nodes'][:3]]}" for one in found]
