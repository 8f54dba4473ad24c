"""What axe-core finds wrong with a page."""

from axe_playwright_python.sync_playwright import Axe


def violations(page):
    """Of any impact, each with the first few places at fault."""
    found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    return [f"{one['id']} at {[node['html'][:200] for node in one['nodes'][:3]]}" for one in found]
