import re
import sys
import time
import urllib.request

from netsurv_core import read_life_table
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.simulate import simulate
from tests.browser.driver import ROOT, Visitor, serve

WATCHED = [sys.executable, "-m", "tests.browser.watched_server"]


def still_held(folder, address):
    """Whether the server has the secret cohort in memory, and whether it has an uploaded file."""
    (folder / "question").touch()
    while (folder / "question").exists():
        time.sleep(0.1)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    metrics = direct.open(f"{address}/_stcore/metrics").read().decode()
    uploaded = re.findall(r'cache_type="UploadedFileManager".*} (\d+)', metrics)
    return "secret" in (folder / "answer").read_text(), sum(map(int, uploaded)) > 0


def test_an_upload_is_private_stays_off_the_disk_and_goes_with_its_visitor(browser, tmp_path):
    patients = simulate(SimulationDesign(patients=15_000), read_life_table("finland"), 1).to_frame()
    path = tmp_path / "secret-patients.csv"
    patients.rename(columns={"stage": "secret_stage"}).to_csv(path, index=False)
    assert path.stat().st_size > 2**20  # past the size at which servers spool to disk

    settings = {"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "2"}
    with serve([*WATCHED, str(tmp_path)], env=settings) as (address, _):
        owner, other = Visitor(browser, address, "data"), Visitor(browser, address)
        owner.upload("Cohort file", path)
        owner.go("Compare")
        assert "secret-patients" in owner.text
        assert "15,000 patients" in owner.text
        newcomer = Visitor(browser, owner.page.url.rstrip("/"))
        for visitor in (other, newcomer):
            for title in ("Data", "Life tables", "Compare"):
                visitor.go(title)
                assert "secret" not in visitor.page.content()
                assert "2,489 patients" in visitor.text
            visitor.context.close()
        assert still_held(tmp_path, address) == (True, True)

        owner.context.close()
        deadline = time.monotonic() + 60
        while any(still_held(tmp_path, address)) and time.monotonic() < deadline:
            time.sleep(1)
        assert still_held(tmp_path, address) == (False, False)

    # Python's and numba's compiled code, and this test's own reports, are all that is written.
    allowed = re.compile(rf"write .*(__pycache__|{re.escape(str(tmp_path))}|/dev/null|nul$)")
    events = (tmp_path / "events").read_text().splitlines()
    assert [event for event in events if not allowed.match(event)] == []


def test_the_switch_turns_every_upload_off(browser):
    with serve([sys.executable, "-m", "netsurv_core.cli", "--no-uploads"]) as (address, _):
        visitor = Visitor(browser, address)
        for title in ("Data", "Life tables"):
            visitor.go(title)
            assert visitor.page.locator("input[type=file]").count() == 0
            assert "Uploads are turned off" in visitor.text
        visitor.context.close()


def test_files_come_in_only_through_the_switchable_box():
    sources = [*ROOT.glob("pages/*.py"), *ROOT.glob("netsurv_ui/**/*.py")]
    users = [path.name for path in sources if "file_uploader" in path.read_text(encoding="utf-8")]
    assert users == ["uploads.py"]
