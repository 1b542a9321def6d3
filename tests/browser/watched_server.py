"""The `netsurv` command, reporting what it writes, whom it calls and which files it holds.

Its first argument is a folder for the reports.
"""

import gc
import os
import sys
import threading
import time
from pathlib import Path

from netsurv_core.cli import main
from netsurv_core.data.cohort import Cohort
from netsurv_core.reading.files import Source

folder = Path(sys.argv[1])
events = (folder / "events").open("w", buffering=1)


def audit(event, arguments):
    if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
        if not isinstance(arguments[0], int):  # a pipe to the worker
            events.write(f"write {arguments[0]}\n")
    elif event in ("socket.connect", "socket.sendto", "socket.getaddrinfo"):
        events.write(f"call {arguments[0 if 'addrinfo' in event else 1]}\n")


def answer_questions():
    while True:
        if (folder / "question").exists():
            held = [item.name for item in gc.get_objects() if type(item) in (Cohort, Source)]
            (folder / "answer").write_text("\n".join(held))
            (folder / "question").unlink()
        time.sleep(0.1)


if __name__ == "__main__":
    sys.addaudithook(audit)
    threading.Thread(target=answer_questions, daemon=True).start()
    main(sys.argv[2:])
