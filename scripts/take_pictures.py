"""Take the manual's pictures, by following docs/worked-example.md in Chromium.

python -m scripts.take_pictures
"""

import tempfile
from pathlib import Path

from netsurv_core.cli import main
from tests.browser.driver import Visitor, chromium, serve

PICTURES = Path(__file__).resolve().parents[1] / "docs" / "pictures"


def follow_the_example(visitor: Visitor, patients: Path) -> None:
    visitor.screenshot(PICTURES / "compare.png")
    visitor.go("Data")
    visitor.upload("Cohort file", patients)
    visitor.click("the commonest cancer site: C50")
    visitor.screenshot(PICTURES / "1-data.png")
    visitor.go("Compare")
    visitor.choose("Life table", "Switzerland (UN)")
    visitor.type("Horizon, years", 20)
    visitor.click("Reviewed")
    visitor.nudge("Inflate the life table", 20)
    (PICTURES / "2-figure.png").write_bytes(visitor.save_figure("compare", "PNG"))
    visitor.click("Reset")
    visitor.click("Reviewed")
    visitor.go("Sensitivity")
    visitor.screenshot(PICTURES / "3-gap.png")
    visitor.go("Report")
    visitor.page.frame_locator("iframe").locator("body[data-drawn]").wait_for()
    visitor.screenshot(PICTURES / "4-report.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, serve() as (address, _), chromium() as browser:
        file = Path(folder, "simulated-patients.csv")
        try:
            main(["example", "geneva-breast", "--output", str(file)])
        except SystemExit as stop:
            if stop.code:
                raise
        follow_the_example(Visitor(browser, address), file)
