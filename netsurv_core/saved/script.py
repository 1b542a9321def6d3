"""A Python script that repeats a saved analysis with the public API alone.

Users' text reaches it only through `repr`, and never goes into a comment.
"""

import datetime
from collections.abc import Sequence
from typing import Any

from netsurv_core.analyses.comparison.curves import CAUSE_SPECIFIC, RELATIVE, table_years
from netsurv_core.analyses.models.choices import ModelChoices
from netsurv_core.analyses.models.missing import imputed_groupings
from netsurv_core.analyses.models.results import settings_for
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.base.settings import Settings
from netsurv_core.data.analysis import Filter, Split, Standard
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.fractions import missing_cause, missing_review
from netsurv_core.saved.format import Origin, SavedAnalysis, SavedTable

TABLE_FILE = "netsurv-life-table.csv"
LABORATORY_FILE = "netsurv-simulated-laboratory.csv"
_PUBLIC = (Filter, Split, Standard)
_INDENT = " " * 4


def python_script(saved: SavedAnalysis, cohort: Cohort) -> str:
    analysis = saved.analysis
    with_cause = missing_cause(cohort, analysis.cause, analysis.definition) is None
    methods = [CAUSE_SPECIFIC, RELATIVE] if with_cause else [RELATIVE]
    lines = [
        "import netsurv_core as netsurv",
        "",
        *_cohort(saved.cohort, cohort),
        *_life_table(saved.life_table),
        _call("analysis = netsurv.Analysis", [], dict(analysis)),
        f"methods = {methods!r}",
        f"times = {table_years(analysis) or [analysis.horizon]!r}",
        "",
        "estimates = netsurv.estimate(cohort, life_table, methods, times, analysis)",
        'print(estimates.to_string(index=False), *estimates.attrs["notes"], sep="\\n")',
    ]
    if with_cause:
        lines += [
            "",
            "# The gap with no reallocation or inflation, and the percentages that would close it.",
            "tipping_points = netsurv.tipping(cohort, life_table, times, analysis)",
            "print(tipping_points.to_string(index=False))",
        ]
    sections = saved.pages.report.sections
    if "concordance" in sections and not missing_review(cohort, analysis.definition):
        lines += [
            "",
            "# The official cause of death against the reviewed one.",
            "agreement = netsurv.concordance(cohort, analysis.but(by=[]))",
            "print(agreement.to_string(index=False))",
        ]
    if "models" in sections:
        lines += _models(saved.pages.models, cohort, settings_for(cohort, analysis))
    return "\n".join(lines) + "\n"


def _models(choices: ModelChoices, cohort: Cohort, settings: Sequence[str]) -> list[str]:
    spec, times = choices.model_for(cohort), [choices.years]
    options = {name: value for name, value in spec if value != getattr(ModelSpec(), name)}
    lines = [
        "",
        "# The excess hazard model's coefficients, on the log scale.",
        f"options = {_source(options)}",
        "options['analysis'] = analysis.but(by=[], standardise=None, conditional=0)",
        *_in_each_setting("model", "**options", settings),
    ]
    if choices.exposure:
        references = dict(choices.contrast_model(cohort, choices.exposure).references)
        own = {"exposure": choices.exposure, "references": references, "times": times}
        lines += [
            "",
            "# Net survival at each level of the exposure, other things being equal.",
            f"compared = options | {own!r}",
            *_in_each_setting("contrast", "**compared", settings),
        ]
    for column in imputed_groupings(cohort, spec):
        lines += [
            "",
            "# Net survival by a column whose missing values are imputed.",
            f"by_level = options | {{'analysis': options['analysis'].but(by={column!r})}}",
            f"by_level |= {{'methods': methods, 'times': {times!r}}}",
            "imputed = netsurv.estimate_imputed(cohort, life_table, **by_level)",
            "print(imputed.to_string(index=False))",
        ]
    return lines


def _in_each_setting(function: str, options: str, settings: Sequence[str]) -> list[str]:
    """Lines that call a public function once a setting, and keep its results by setting."""
    return [
        f"{function}s = {{}}",
        f"for setting in {settings!r}:",
        "    try:",
        f"        found = netsurv.{function}(cohort, life_table, setting=setting, {options})",
        "    except netsurv.NetsurvError as reason:",
        f'        print(f"The {{setting}} {function} has no result. {{reason}}")',
        "    else:",
        f"        {function}s[setting] = found",
        '        print(setting, found.to_string(index=False), *found.attrs["notes"], sep="\\n")',
    ]


def _cohort(origin: Origin, cohort: Cohort) -> list[str]:
    if origin.file:
        options = {name: value for name, value in origin.file.options if value not in (None, False)}
        options["columns"] = origin.file.options.mapped
        return [_call("cohort = netsurv.read_cohort", [origin.file.name], options)]
    if origin.example:
        return [f"cohort = netsurv.example_cohort({origin.example!r})  # simulated"]
    return [
        "# Simulated patients: Save offers their file beside the script.",
        _call("cohort = netsurv.read_cohort", [LABORATORY_FILE], dict(cohort.cause_codes)),
    ]


def _life_table(table: SavedTable) -> list[str]:
    if table.embedded:
        return [
            "# Save offers this file beside the script. It holds the table exactly as it was used.",
            f"life_table = netsurv.read_life_table({TABLE_FILE!r})",
        ]
    strata = f", strata={dict(table.matched_columns)!r}" if table.matched_columns else ""
    return [f"life_table = netsurv.read_life_table({table.bundled!r}{strata})"]


def _call(opening: str, arguments: list[Any], options: dict[str, Any]) -> str:
    written = [*map(_source, arguments), *(f"{k}={_source(v)}" for k, v in options.items())]
    body = "".join(f"{argument},\n" for argument in written)
    # No literal holds a line break: repr escapes them all.
    return f"{opening}(\n{_indented(body)})"


def _indented(text: str) -> str:
    return "".join(f"{_INDENT}{line}\n" for line in text.splitlines())


def _source(value: Any) -> str:
    if isinstance(value, _PUBLIC):
        fields = ", ".join(f"{k}={_source(v)}" for k, v in value if v not in (None, ()))
        return f"netsurv.{type(value).__name__}({fields})"
    if isinstance(value, Settings):
        return _source(dict(value))  # Analysis takes a dictionary for a class that is not public
    if isinstance(value, dict):
        items = "".join(f"{key!r}: {_source(item)},\n" for key, item in value.items())
        return f"{{\n{_indented(items)}}}"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_source, value))}]"
    return repr(value.isoformat() if isinstance(value, datetime.date) else value)
