"""The saved analysis as bytes, and what to say of a file that is not one."""

import json
import re
from typing import Any

from netsurv_core import __version__
from netsurv_core.base import limits
from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files import Source
from netsurv_core.saved.format import FORMAT, VERSION, SavedAnalysis

_ANOTHER_COPY = "Use another copy, or save the analysis again."
_BREAK = r"\n *"
# A list of plain values, as json.dumps spreads it. A line break is never inside a JSON string.
_PLAIN_LIST = re.compile(r"\[\n((?: *(?:\".*\"|[\w.+-]+),?\n)+) *\]")


def write_analysis(saved: SavedAnalysis) -> bytes:
    """Every setting is written, also at its default: a later release may have other defaults."""
    text = json.dumps(saved.model_dump(mode="json"), indent=1, ensure_ascii=False)
    text = _PLAIN_LIST.sub(lambda found: f"[{re.sub(_BREAK, ' ', found[1]).strip()}]", text)
    data = f"{text}\n".encode()
    if len(data) > limits.MAX_ANALYSIS_BYTES:
        raise NetsurvError(
            "The life table is too large to be saved with the analysis. Leave out the years or "
            "strata that the cohort does not need."
        )
    return data


def read_analysis(source: Source) -> SavedAnalysis:
    content = _content(source)
    version, release = content.get("version"), str(content.get("netsurv"))
    newer = NetsurvError(
        f"{source.name} was saved by a newer netsurv ({release[:40]}); this is {__version__}. "
        "Update netsurv to open it."
    )
    if isinstance(version, int) and version > VERSION:
        raise newer
    try:
        return SavedAnalysis(**content)
    except NetsurvError as problem:
        if _numbers(release) > _numbers(__version__):
            raise newer from None  # it has a setting that this release does not know
        raise damaged(source.name, problem) from None


def damaged(name: str, problem: object) -> NetsurvError:
    return NetsurvError(f"{name} is damaged. {str(problem)[:300]} {_ANOTHER_COPY}")


def _content(source: Source) -> dict[str, Any]:
    if len(source.data) > limits.MAX_ANALYSIS_BYTES:
        raise NetsurvError(
            f"{source.name} is larger than {limits.MAX_ANALYSIS_BYTES // 2**20} MB, which no saved "
            "analysis is. Choose the .json file that the Report page saved."
        )
    try:
        content = json.loads(source.data)
        json.dumps(content, ensure_ascii=False).encode()  # JSON can spell half of a character
    except (ValueError, RecursionError):
        if FORMAT.encode() in source.data[:200]:
            raise damaged(source.name, "It is cut short, or is no longer valid JSON.") from None
        content = None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise NetsurvError(
            f"{source.name} is not a saved analysis. Choose the .json file that the Report page "
            "saved."
        )
    return content


def _numbers(release: str) -> list[int]:
    return [int(number) for number in re.findall(r"[0-9]{1,6}", release)[:3]]
