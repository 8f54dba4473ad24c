from playwright.sync_api import expect

from tests.serving import PASSWORD, serving

WORKSHEET = """\
Process step;Failure mode;Effect;Cause;Severity;Occurrence;Detection
Pressing;Bearing sits askew;Noise;Worn mandrel;5;4;3
Sealing;Seal leaks;Coolant on the floor;Lip cut in fitting;8;7;6
Testing;Leak is missed;Field failure;Gauge drifts;9;2;4
"""


def test_from_the_first_start_to_a_ranking_and_a_chart(new_page, tmp_path):
    (tmp_path / "Pump line.csv").write_text(WORKSHEET, encoding="cp1252")
    with serving(tmp_path) as server:
        page = new_page(server.address)
        page.goto(server.setup_link)
        page.get_by_label("Username").fill("quality")
        page.locator("[name=password1]").fill(PASSWORD)
        page.locator("[name=password2]").fill(PASSWORD)
        page.get_by_role("button", name="Create the account").click()

        page.wait_for_url(f"{server.address}/")
        page.set_input_files("#file", tmp_path / "Pump line.csv")
        page.get_by_role("button", name="Import and rank").click()

        first = page.locator("main table tbody tr", has_text="Seal leaks").first
        expect(first).to_contain_text("336")
        for method in ("Classic RPN", "Fuzzy RPN", "TIFN-RPN"):
            expect(page.locator("main thead").first).to_contain_text(method)
        first.get_by_role("link", name="Seal leaks").click()
        expect(page.locator("#tifn .chart[data-drawn] path.js-line").first).to_be_visible()
        page.close()
