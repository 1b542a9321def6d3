"""A document as a workbook: every table's and every figure's numbers, unrounded."""

import pandas as pd

from netsurv_core.base.exports import to_xlsx
from netsurv_core.report.document import Document


def workbook(document: Document) -> bytes:
    """The first sheet explains the others."""
    about = [("Title", document.title), *document.about.items()]
    if document.simulated:
        about.append(("Simulated", f"{document.simulated}, on every sheet."))
    about += [("Units", "Survival, gaps and shares are proportions. Intervals are 95%.")]
    about += [("Warning", warning) for warning in document.warnings]
    sheets: dict[str, pd.DataFrame] = {}
    for exhibit in document.exhibits:
        said = " ".join(filter(None, [f"{exhibit.title}.", exhibit.sentence, *exhibit.notes]))
        for name in exhibit.sheets:
            free_name = f"{name} {len(sheets) + 1}" if name in sheets else name
            sheets[free_name] = exhibit.sheet(name)
            about.append((f"Sheet: {free_name}", said))
    about += [("Missing", said) for section in document.sections for said in section.missing]
    about += [("Methods", paragraph) for paragraph in document.methods]
    about += [(f"[{number}]", one) for number, one in enumerate(document.references, start=1)]
    return to_xlsx({"About": pd.DataFrame(about, columns=["Item", "Text"]), **sheets})
