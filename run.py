"""`python run.py` starts the app, and `python run.py test` runs the tests.

`python run.py test --all` adds the long simulations and every browser test. Each command makes an
environment of its own on first use. Further arguments go to netsurv or to pytest.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "msedge")


def environment(folder: str, requirements: str) -> str:
    """The environment's Python. Packages are installed again only when the requirements change."""
    home = ROOT / folder
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    listed = b"".join(path.read_bytes() for path in sorted(ROOT.glob("requirements*.txt")))
    wanted = hashlib.sha256(listed + sys.version.encode()).hexdigest()
    stamp = home / "installed"
    if not (python.exists() and stamp.exists() and stamp.read_text() == wanted):
        print(f"Installing into {folder}. This takes a few minutes, once.", file=sys.stderr)
        venv.create(home, with_pip=True, clear=True)
        install = [str(python), "-m", "pip", "install", "--disable-pip-version-check"]
        if subprocess.call([*install, "-r", str(ROOT / requirements)]):
            sys.exit("The packages could not be installed. Check the connection and try again.")
        stamp.write_text(wanted)
        print("Installed. The first start also compiles the estimators, once.", file=sys.stderr)
    return str(python)


def test(arguments: list[str]) -> int:
    python = environment(".venv-test", "requirements-dev.txt")
    if not (os.environ.get("NETSURV_CHROMIUM") or any(map(shutil.which, BROWSERS))):
        subprocess.call([python, "-m", "playwright", "install", "chromium"])
    in_parallel = ["--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]
    return subprocess.call([python, "-m", "pytest", *in_parallel, *arguments], cwd=ROOT)


def start(arguments: list[str]) -> int:
    python = environment(".venv", "requirements.txt")
    # The working folder stays the caller's, so that relative file names mean what they say.
    paths = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    command = [python, "-m", "netsurv_core.cli", *arguments]
    return subprocess.call(command, env={**os.environ, "PYTHONPATH": paths})


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what an older Python meets
        sys.exit("netsurv needs Python 3.11 or later.")
    try:
        sys.exit(test(sys.argv[2:]) if sys.argv[1:2] == ["test"] else start(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
