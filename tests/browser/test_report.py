import io
import json
import xml.etree.ElementTree as xml
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from PIL import Image, ImageStat

from netsurv_core import __version__
from netsurv_core.reading.life_tables import export_life_table
from netsurv_core.report.contents import TOPICS
from netsurv_core.simulation.examples import example_frame
from tests.builders import make_table
from tests.commands import netsurv
from tests.saved.builders import VERSION_1, within

PATIENTS = VERSION_1 / "simulated-patients.csv"


def query(visitor):
    return urlsplit(visitor.page.url).query


def saved_by(visitor):
    visitor.page.keyboard.press("Escape")
    visitor.click("Save")
    saved = json.loads(visitor.download("Save the analysis"))
    visitor.page.keyboard.press("Escape")
    return saved


def open_analysis(visitor, path):
    visitor.page.keyboard.press("Escape")
    visitor.click("Open")
    visitor.upload("Saved analysis", path)


def kept(name):
    return json.loads((VERSION_1 / f"{name}.json").read_bytes())


def test_the_download_is_the_commands_report_and_opens_offline(visit, browser, tmp_path):
    visitor = visit("report?example=melanoma&inflate=30")
    visitor.type("Title", "Skin <b>")
    visitor.click("Registry estimates")
    html = visitor.download("Report (HTML)")
    assert visitor.download("All tables").startswith(b"PK")
    (tmp_path / "a.json").write_text(json.dumps(saved_by(visitor)))
    assert netsurv("report", tmp_path / "a.json", "--output", tmp_path / "r.html").code == 0
    assert (tmp_path / "r.html").read_bytes() == html

    with browser.new_context(offline=True) as context:
        page, asked = context.new_page(), []
        page.on("request", lambda request: asked.append(request.url))
        page.goto((tmp_path / "r.html").as_uri())
        page.locator("body[data-drawn]").wait_for(timeout=90_000)
        widths = page.locator("img").evaluate_all("images => images.map(one => one.naturalWidth)")
        assert len(widths) > 12 and all(widths)
        assert page.locator("h1").inner_text() == "Skin <b>"
        assert [url for url in asked if not url.startswith(("file:", "data:", "blob:"))] == []


def words_of(svg):
    return " ".join(" ".join(xml.fromstring(svg).itertext()).split())


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_figures_come_at_a_journals_size_with_their_assumptions(visit, scheme):
    visitor = visit("?example=melanoma&inflate=16", scheme=scheme)
    svg = visitor.save_figure("compare", "SVG")
    assert xml.fromstring(svg).get("width") == "170mm"
    for words in ("Net survival in the two settings", "Cause-specific", "Relative", "(simulated)"):
        assert words in words_of(svg)
    assert "rates × 1.16" in visitor.assumptions("compare") in words_of(svg)
    png = Image.open(io.BytesIO(visitor.save_figure("compare", "PNG", 85)))
    assert png.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert png.width / 300 * 25.4 == pytest.approx(85, abs=0.1)
    assert png.convert("RGBA").getpixel((0, 0)) == (255, 255, 255, 255)
    assert ImageStat.Stat(png.convert("L")).mean[0] > 220
    assert png.convert("L").getextrema()[0] < 60


def test_the_report_takes_single_exhibits_and_saves_its_figures(visit):
    visitor = visit("report?example=melanoma")
    report = visitor.page.frame_locator("iframe")
    report.locator("body[data-drawn]").wait_for()
    assert report.locator("h2").all_inner_texts()[:4] == [
        *("Findings", "Warnings", "Patients", "Methods")
    ]
    with visitor.page.expect_download() as started:
        report.get_by_role("button", name="SVG").first.click()
    assert "Life table: Finland" in words_of(Path(started.value.path()).read_bytes())

    entry = TOPICS["registry"].entries[-1]
    visitor.click("Choose figures and tables")
    visitor.click(entry.title)
    report.get_by_role("heading", name="Registry estimates").wait_for()
    assert saved_by(visitor)["pages"]["report"]["added"] == [entry.key]


def test_the_browser_asks_before_an_upload_is_lost(visit):
    visitor, asked = visit("data"), []
    visitor.page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    visitor.go("Glossary")
    visitor.page.reload()
    visitor.go("Data")
    assert asked == []
    visitor.upload("Cohort file", PATIENTS)
    visitor.go("Glossary")
    visitor.page.reload()
    assert asked == ["beforeunload"]


@pytest.mark.parametrize("order", ["cohort first", "cohort here", "cohort on Data"])
def test_an_analysis_is_restored_in_any_order(visit, order):
    visitor = visit("data")
    if order == "cohort first":
        visitor.upload("Cohort file", PATIENTS)
    visitor.go("Report")
    open_analysis(visitor, VERSION_1 / "file.json")
    if order != "cohort first":
        assert "Add its cohort file, simulated-patients.csv" in visitor.text
        assert "Breast cancer" in visitor.text
        if order == "cohort on Data":
            visitor.page.keyboard.press("Escape")
            visitor.go("Data")
        visitor.upload("Cohort file", PATIENTS)
    assert "restored. The data are those that it was saved with" in visitor.text
    assert query(visitor) == ""
    if order == "cohort on Data":
        for title in ("Compare", "Sensitivity", "Registry estimates", "Models", "Report"):
            visitor.go(title)
    assert within(kept("file") | {"netsurv": __version__}, saved_by(visitor))


def test_bad_files_change_nothing_and_other_data_are_pointed_out(visit, tmp_path):
    visitor = visit("report?example=melanoma&inflate=5")
    before = saved_by(visitor)
    (tmp_path / "cut.json").write_bytes((VERSION_1 / "file.json").read_bytes()[:500])
    open_analysis(visitor, tmp_path / "cut.json")
    assert "cut.json is damaged" in visitor.text
    open_analysis(visitor, VERSION_1 / "file.json")
    (tmp_path / "other.csv").write_text("a,b\n1,2\n")
    visitor.upload("Cohort file", tmp_path / "other.csv")
    assert "other.csv cannot be read as the analysis's cohort was" in visitor.text
    assert saved_by(visitor) == before

    (tmp_path / "fewer.csv").write_text("".join(PATIENTS.read_text().splitlines(True)[:-20]))
    visitor.click("Open")  # the analysis is still waiting for its cohort
    visitor.upload("Cohort file", tmp_path / "fewer.csv")
    assert "The data differ" in visitor.text

    for name in ("laboratory", "example"):
        open_analysis(visitor, VERSION_1 / f"{name}.json")
        assert within(kept(name)["cohort"], saved_by(visitor)["cohort"])


def test_the_address_holds_the_settings_on_every_page(visit):
    visitor = visit("?example=lung&inflate=30&by=stage&horizon=soon&mine=1")
    assert "Lung cancer" in visitor.text and "'horizon' is ignored" in visitor.text
    assert "Population death rates × 1.30" in visitor.text
    assert visitor.table("compare")[0]["Group"] == "stage=I"
    visitor.nudge("Inflate the life table", 1)
    assert query(visitor) == "example=lung&inflate=31&by=stage&mine=1"
    visitor.page.go_back()
    visitor.settle()
    assert "Population death rates × 1.30" in visitor.text
    visitor.go("Life tables")
    visitor.choose("Life table", "Denmark")
    assert query(visitor) == "example=lung&life-table=denmark&inflate=30&by=stage"


def test_the_address_is_cleared_while_an_upload_is_in_use(visit, tmp_path):
    visitor = visit("life_tables?example=lung&inflate=30")
    (tmp_path / "private.csv").write_text(export_life_table(make_table()))
    visitor.page.locator("input[type=file]").first.set_input_files(tmp_path / "private.csv")
    visitor.page.wait_for_url(lambda url: "?" not in url)
    visitor.settle()
    visitor.choose("Life table", "Finland")
    assert query(visitor) == "example=lung&inflate=30"

    visitor.go("Data")
    example_frame("lung").assign(private=["a", "b"] * 250).to_csv(tmp_path / "p.csv", index=False)
    visitor.upload("Cohort file", tmp_path / "p.csv")
    assert query(visitor) == ""
    visitor.go("Compare")
    visitor.choose("Life table", "Finland")
    visitor.nudge("Inflate the life table", 1)
    visitor.choose("Split by", "private")
    assert b"private=a" in visitor.download("Download as an interactive page")
    assert query(visitor) == ""
    assert not [url for url in visitor.requests if "private" in url]

    visitor.page.go_back()
    visitor.page.go_back()
    visitor.settle()
    assert "p.csv" in visitor.text
    assert query(visitor) == ""
