import os
import subprocess
import sys

from tests.browser.driver import ROOT, Visitor, serve


def test_the_wheel_runs_the_whole_app_with_its_theme_from_any_folder(browser, tmp_path):
    python = [sys.executable, "-m"]
    build = [*python, "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    site, (wheel,) = tmp_path / "site", tmp_path.glob("*.whl")
    install = [*python, "pip", "install", "--no-deps", "--no-index", "--target", site, wheel]
    subprocess.run(install, check=True, capture_output=True)
    assert {path.name for path in (site / "netsurv_app" / "pages").glob("*.py")} == {
        path.name for path in (ROOT / "pages").glob("*.py")
    }

    command = site / "bin" / ("netsurv.exe" if os.name == "nt" else "netsurv")
    with serve([command], cwd=tmp_path, env={"PYTHONPATH": str(site)}) as (address, _):
        visitor = Visitor(browser, address)
        assert len(visitor.table("compare")) == 5
        visitor.go("Life tables")
        chosen = visitor.page.get_by_role("tab", selected=True)
        assert chosen.evaluate("tab => getComputedStyle(tab).color") == "rgb(31, 111, 120)"
        assert "Switzerland" in visitor.text
        visitor.context.close()
