"""The papers that a report can cite. It lists only those that its methods paragraph does."""

import re

_REFERENCES = {
    "barlow2009": "Barlow L, Westergren K, Holmberg L, Talbäck M. The completeness of the Swedish "
    "Cancer Register: a sample survey for year 1998. Acta Oncol 2009;48:27–33.",
    "bartlett2015": "Bartlett JW, Seaman SR, White IR, Carpenter JR. Multiple imputation of "
    "covariates by fully conditional specification: accommodating the substantive model. Stat "
    "Methods Med Res 2015;24:462–87.",
    "brenner1996": "Brenner H, Gefeller O. An alternative approach to monitoring cancer patient "
    "survival. Cancer 1996;78:2004–10.",
    "brenner2004": "Brenner H, Arndt V, Gefeller O, Hakulinen T. An alternative approach to age "
    "adjustment of cancer survival rates. Eur J Cancer 2004;40:2317–22.",
    "brenner_rachet2004": "Brenner H, Rachet B. Hybrid analysis for up-to-date long-term survival "
    "rates in cancer registries with delayed recording of incident cases. Eur J Cancer "
    "2004;40:2494–501.",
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
    "falcaro2015": "Falcaro M, Nur U, Rachet B, Carpenter JR. Estimating excess hazard ratios and "
    "net survival when covariate data are missing: strategies for multiple imputation. "
    "Epidemiology 2015;26:421–8.",
    "fleiss1969": "Fleiss JL, Cohen J, Everitt BS. Large sample standard errors of kappa and "
    "weighted kappa. Psychol Bull 1969;72:323–7.",
    "gamel2001": "Gamel JW, Vogel RL. Non-parametric comparison of relative versus cause-specific "
    "survival in Surveillance, Epidemiology and End Results (SEER) programme breast cancer "
    "patients. Stat Methods Med Res 2001;10:339–52.",
    "gonzalez2020": "González Delgado J. Net survival and cohort data. Master's internship report. "
    "International Agency for Research on Cancer, 2020.",
    "graffeo2016": "Grafféo N, Castell F, Belot A, Giorgi R. A log-rank-type test to compare net "
    "survival distributions. Biometrics 2016;72:760–9.",
    "hakulinen1982": "Hakulinen T. Cancer survival corrected for heterogeneity in patient "
    "withdrawal. Biometrics 1982;38:933–42.",
    "perme2012": "Pohar Perme M, Stare J, Estève J. On estimation in relative survival. Biometrics "
    "2012;68:113–20.",
    "rachet2015": "Rachet B, Maringe C, Woods LM, et al. Multivariable flexible modelling for "
    "estimating complete, smoothed life tables for sub-national populations. BMC Public Health "
    "2015;15:1240.",
    "royston2002": "Royston P, Parmar MKB. Flexible parametric proportional-hazards and "
    "proportional-odds models for censored survival data, with application to prognostic modelling "
    "and estimation of treatment effects. Stat Med 2002;21:2175–97.",
    "rubin1987": "Rubin DB. Multiple imputation for nonresponse in surveys. New York: Wiley, 1987.",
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
    "schaffar_thesis": "Schaffar R. Long-term net survival among women diagnosed with breast "
    "cancer: accuracy of its estimation and evaluation of its determinants. PhD thesis. London "
    "School of Hygiene and Tropical Medicine, 2018.",
    "spiegelhalter2005": "Spiegelhalter DJ. Funnel plots for comparing institutional performance. "
    "Stat Med 2005;24:1185–202.",
    "talback2004": "Talbäck M, Stenbeck M, Rosén M. Up-to-date long-term survival of cancer "
    "patients: an evaluation of period analysis on Swedish Cancer Registry data. Eur J Cancer "
    "2004;40:1361–72.",
    "talback2011": "Talbäck M, Dickman PW. Estimating expected survival probabilities for relative "
    "survival analysis: exploring the impact of including cancer patient mortality in the "
    "calculations. Eur J Cancer 2011; doi:10.1016/j.ejca.2011.08.010.",
    "un2024": "United Nations, Department of Economic and Social Affairs, Population Division. "
    "World Population Prospects 2024, Online Edition. 2024. Licence CC BY 3.0 IGO.",
    "wynant2014": "Wynant W, Abrahamowicz M. Impact of the model-building strategy on inference "
    "about nonlinear and time-dependent covariate effects in survival analysis. Stat Med "
    "2014;33:3318–37.",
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
