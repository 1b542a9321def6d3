"""The field's terms in plain words. They hold no Markdown, so they can go anywhere as they are."""

from collections.abc import Mapping

from netsurv_core.base.errors import NetsurvError

GLOSSARY: Mapping[str, str] = {
    "Adjusted survival": "The net survival that a model predicts for each group if all had the "
    "same mix of ages, stages or whatever else is adjusted for. A difference that remains need not "
    "be a cause.",
    "Age standardisation": "Working out survival as if the patients had a standard mix of ages, "
    "so that an older and a younger population can be compared.",
    "Avoidable deaths": "How many fewer patients would have died by a given time, from any cause, "
    "if they had had the reference group's excess mortality.",
    "Bias": "An error that more patients would not cure: on average the method misses the truth "
    "in one direction.",
    "Cause-specific survival": "Net survival estimated from the recorded cause of each death. It "
    "trusts the death certificates.",
    "Censoring": "Follow-up that ends before the event of interest, as when the study closes or a "
    "patient moves away. The patient counts until then.",
    "Conditional survival": "Survival from now on, for patients who have already lived some years "
    "since diagnosis.",
    "Confidence interval": "The range of values that the data fit, allowing for chance. A 95% "
    "interval should hold the truth 19 times in 20. It makes no allowance for bias.",
    "Coverage": "How often a method's 95% interval really holds the truth, over many simulated "
    "cohorts.",
    "Crude probability of death": "The real chance of dying of the cancer by a given time, when "
    "other causes can come first.",
    "Ederer II": "A classic estimate of relative survival, without weights. It drifts upwards if "
    "the old do worse against the cancer.",
    "Effective number at risk": "How many equally weighted patients would give the same "
    "precision. When a few carry most of the weight it is far below the number followed, and "
    "below 10 a curve is marked unreliable.",
    "Excess mortality": "The patients' death rate beyond what the life table expects of people "
    "of the same age and sex.",
    "Gap": "Cause-specific survival minus relative survival, in percentage points. Both aim at "
    "net survival, so a gap beyond chance means that at least one is off. In Geneva it reached "
    "10.8 points at 20 years, even with reviewed causes.",
    "Horizon": "The time since diagnosis at which survival is read off.",
    "Indirect death": "A death that the cancer or its treatment brings about, but that no "
    "certificate or review ascribes to it, such as heart failure years after treatment. Relative "
    "survival counts it, and cause-specific survival does not.",
    "Inflation": "Supposing that the life table is wrong: that these patients die of other "
    "causes more often, or less often, than the population.",
    "Kaplan-Meier": "The usual survival curve. Counting only cancer deaths, and without weights, "
    "it drifts upwards if the old do worse against the cancer.",
    "Kappa": "How well two codings of the cause of death agree, beyond what chance would give: 1 "
    "is always, and 0 is no better than chance.",
    "Life table": "The general population's death rates by age, sex and calendar year.",
    "Missing at random": "Supposing that whether a value is missing depends only on what was "
    "recorded, and not further on the value itself. The data cannot confirm it.",
    "Multiple imputation": "Filling in missing values several times with plausible ones, and "
    "pooling the results, so that the intervals allow for not knowing them.",
    "Net survival": "The share of patients who would be alive if only their cancer could kill "
    "them. It is for comparing groups, not for telling a patient her chances.",
    "Official and reviewed cause": "Official is the death certificate's cause. Reviewed is the "
    "registry's own judgement from the medical records. A review mends errors in both "
    "directions, so it may change survival little.",
    "Overall survival": "The share of patients still alive, whatever the others died of.",
    "Period analysis": "Using only the follow-up and deaths inside a window of calendar years, "
    "for a more up-to-date estimate.",
    "Pohar-Perme": "The weighted estimate of net survival from the life table. It is the relative "
    "curve on the Compare page.",
    "Reallocation": "Supposing that the certificates are wrong, and moving a share of the deaths "
    "between the cancer and other causes.",
    "Relative survival": "Net survival estimated by comparing all the patients' deaths with those "
    "expected in the population. It trusts the life table.",
    "Shortfall in the very old": "Relative survival lets one very old survivor stand for all like "
    "her. Most cohorts have no such survivor, so at 15 or 20 years the estimate is usually a few "
    "points too low. The gap's lower limit allows for this.",
    "Tipping point": "How wrong the certificates alone, or the life table alone, would have to be "
    "to explain the whole gap.",
    "Weights": "Older patients leave sooner through other causes. Weights make up for it: each "
    "survivor also stands in for those like her who have left.",
}


def tip(term: str, detail: str = "") -> str:
    """Markdown for a help tip: the meaning, anything to add for one control, and a link.

    The link opens in a new browser tab, so the visit and its upload stay as they are.

    >>> tip("Horizon")
    'The time since diagnosis at which survival is read off. [Glossary](glossary)'
    """
    if term not in GLOSSARY:
        raise NetsurvError(f"The glossary has no term '{term}'.")
    return " ".join(filter(None, (GLOSSARY[term], detail, "[Glossary](glossary)")))
