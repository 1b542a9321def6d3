"""The papers that a report can cite. It lists only those that its methods paragraph does."""

import re

_REFERENCES = {
    "brenner1996": "Brenner H, Gefeller O. An alternative approach to monitoring cancer patient "
    "survival. Cancer 1996;78:2004–10.",
    "brenner2004": "Brenner H, Arndt V, Gefeller O, Hakulinen T. An alternative approach to age "
    "adjustment of cancer survival rates. Eur J Cancer 2004;40:2317–22.",
    "bright2020": "Bright CJ, Brentnall AR, Wooldrage K, et al. Errors in determination of net "
    "survival: cause-specific and relative survival settings. Br J Cancer 2020;122:1094–101.",
    "charvat2016": "Charvat H, Remontet L, Bossard N, et al. A multilevel excess hazard model to "
    "estimate net survival on hierarchical data allowing for non-linear and non-proportional "
    "effects of covariates. Stat Med 2016;35:3066–84.",
    "corazziari2004": "Corazziari I, Quinn M, Capocaccia R. Standard cancer patient population for "
    "age standardising survival ratios. Eur J Cancer 2004;40:2307–16.",
    "cronin2000": "Cronin KA, Feuer EJ. Cumulative cause-specific mortality for cancer patients in "
    "the presence of other causes: a crude analogue of relative survival. Stat Med "
    "2000;19:1729–40.",
    "ederer1959": "Ederer F, Heise H. Instructions to IBM 650 programmers in processing survival "
    "computations. Methodological note 10. End Results Evaluation Section, National Cancer "
    "Institute, 1959.",
    "ederer1961": "Ederer F, Axtell LM, Cutler SJ. The relative survival rate: a statistical "
    "methodology. Natl Cancer Inst Monogr 1961;6:101–21.",
    "fleiss1969": "Fleiss JL, Cohen J, Everitt BS. Large sample standard errors of kappa and "
    "weighted kappa. Psychol Bull 1969;72:323–7.",
    "gamel2001": "Gamel JW, Vogel RL. Non-parametric comparison of relative versus cause-specific "
    "survival in Surveillance, Epidemiology and End Results (SEER) programme breast cancer "
    "patients. Stat Methods Med Res 2001;10:339–52.",
    "graffeo2016": "Grafféo N, Castell F, Belot A, Giorgi R. A log-rank-type test to compare net "
    "survival distributions. Biometrics 2016;72:760–9.",
    "hakulinen1982": "Hakulinen T. Cancer survival corrected for heterogeneity in patient "
    "withdrawal. Biometrics 1982;38:933–42.",
    "perme2012": "Pohar Perme M, Stare J, Estève J. On estimation in relative survival. Biometrics "
    "2012;68:113–20.",
    "schaffar2013": "Schaffar R, Rapiti E, Rachet B, Woods L. Accuracy of cause of death data "
    "routinely recorded in a population-based cancer registry: impact on cause-specific survival "
    "and validation using the Geneva Cancer Registry. BMC Cancer 2013;13:609.",
    "schaffar2015": "Schaffar R, Rachet B, Belot A, Woods L. Cause-specific or relative survival "
    "setting to estimate population-based net survival from cancer? An empirical evaluation using "
    "women diagnosed with breast cancer in Geneva between 1981 and 1991 and followed for 20 years "
    "after diagnosis. Cancer Epidemiol 2015;39:465–72.",
    "schaffar2017": "Schaffar R, Rachet B, Belot A, Woods LM. Estimation of net survival for "
    "cancer patients: relative survival setting more robust to some assumption violations than "
    "cause-specific setting, a sensitivity analysis on empirical data. Eur J Cancer 2017;72:78–83.",
}
_MARK = re.compile(rf"\[@({'|'.join(_REFERENCES)})\]")


def cite(key: str) -> str:
    if key not in _REFERENCES:
        raise KeyError(key)
    return f"[@{key}]"


def numbered(paragraphs: list[str]) -> tuple[list[str], list[str]]:
    """The text with its citations numbered as they first appear, and their references."""
    keys = list(dict.fromkeys(_MARK.findall(" ".join(paragraphs))))
    text = [_MARK.sub(lambda mark: f"[{keys.index(mark[1]) + 1}]", one) for one in paragraphs]
    return text, [_REFERENCES[key] for key in keys]
