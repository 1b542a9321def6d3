"""The sites by which registries publish, from ICD-10 codes, and the age standard of each.

sites.py has other lists, which decide whether a death was due to the cancer.
"""

import re

from netsurv_core.data.cause_codes import covered, icd_code

# In the order of the ICD. A code belongs to the first group that covers it.
SITE_GROUPS = {
    "Lip, mouth and pharynx": "C00-C10 C12-C14",
    "Nasopharynx": "C11",
    "Oesophagus": "C15",
    "Stomach": "C16",
    "Small intestine": "C17",
    "Colon and rectum": "C18-C20",
    "Anus": "C21",
    "Liver": "C22",
    "Gallbladder and biliary tract": "C23-C24",
    "Pancreas": "C25",
    "Nose and sinuses": "C30-C31",
    "Larynx": "C32",
    "Lung": "C33-C34",
    "Bone": "C40-C41",
    "Melanoma of the skin": "C43",
    "Other skin": "C44",
    "Mesothelioma": "C45",
    "Kaposi sarcoma": "C46",
    "Soft tissue": "C47 C49",
    "Breast": "C50",
    "Vulva and vagina": "C51-C52",
    "Cervix": "C53",
    "Uterus": "C54-C55",
    "Ovary": "C56",
    "Penis": "C60",
    "Prostate": "C61",
    "Testis": "C62",
    "Kidney": "C64-C65",
    "Bladder": "C67",
    "Eye": "C69",
    "Brain and nervous system": "C70-C72",
    "Thyroid": "C73",
    "Unknown or ill-defined site": "C26 C39 C76-C80",
    "Hodgkin lymphoma": "C81",
    "Non-Hodgkin lymphoma": "C82-C86",
    "Myeloma": "C90",
    "Acute lymphoblastic leukaemia": "C91.0",
    "Leukaemia, other or unspecified": "C91-C95",
    "Other specified sites": "C37-C38 C48 C57-C58 C63 C66 C68 C74-C75 C88 C96-C97",
}
# By the words of a site's name (Corazziari, Quinn and Capocaccia 2004). The others take ICSS 1.
_STANDARD_WORDS = {
    "prostate": r"prostat",
    "icss3": r"\btest(is|es|ic)|(?<!non )(?<!non)hodgkin|acute lymph",
    "icss2": r"nasopharyn|soft tissue|(?<!non )(?<!non)melanom|cervi(x|cal)|brain|\bcns\b"
    r"|nervous system|\bthyroid|\bbones?\b(?! marrow)",
}


def is_icd10(text: str) -> bool:
    return (icd_code(text) or "0")[0].isalpha()


def site_of_code(code: str) -> str | None:
    """None for text that is not the ICD-10 code of a malignant neoplasm."""
    if icd_code(code) == "C91":  # with no fourth digit, it need not be acute
        return "Leukaemia, other or unspecified"
    groups = (name for name, codes in SITE_GROUPS.items() if covered([code], codes.split())[0])
    return next(groups, None)


def usual_standard(site: str) -> str:
    """The age standard that a site's name, or an ICD-10 code in its name, calls for."""
    codes = re.findall(r"\bC[0-9]{2}(?:\.?[0-9])?\b", site.upper())
    words = " ".join(re.findall("[a-z]+", site.casefold()))
    if len(codes) == 1:
        words += f" {(site_of_code(codes[0]) or '').casefold().replace('-', ' ')}"
    found = (name for name, pattern in _STANDARD_WORDS.items() if re.search(pattern, words))
    return next(found, "icss1")
