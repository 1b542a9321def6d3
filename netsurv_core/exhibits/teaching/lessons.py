"""The lessons, in order: each one's question, controls and takeaway."""

from netsurv_core.analyses.teaching.lessons import (
    certificates,
    drift,
    geneva,
    life_table,
    old_age,
    three_survivals,
)
from netsurv_core.analyses.teaching.lessons.shared import MANY_PATIENTS
from netsurv_core.exhibits.teaching import lesson_figures, lesson_sentences
from netsurv_core.exhibits.teaching.lesson import Control, Lesson

_MANY_WOMEN = f"{MANY_PATIENTS:,} simulated women"
_SEVERITIES = {0.3: "Mild", 1.0: "Moderate", 3.0: "Severe"}
_INDIRECT = {0: "None", 50: "Half as many", 100: "As in the example"}
_OLDEST = {74: "Under 75", 84: "Under 85", 95: "All ages"}

THREE_ANSWERS = Lesson(
    title="Three answers",
    question="“What are my chances?” Why are there three answers?",
    patients="simulated women",
    story="This simulated cancer is equally deadly at every age. Of the three answers, only one is "
    "the same for the young and the old.",
    controls=(
        Control("age", "Age at diagnosis", str),
        Control("severity", "How deadly the cancer is", _SEVERITIES.__getitem__),
    ),
    takeaway="Overall survival says who is alive. The crude probability says who dies of the "
    "cancer. Those two are for talking to a patient. Net survival takes other causes of death "
    "away, so it is the one for comparing ages, countries and decades.",
    numbers=three_survivals.numbers,
    sentence=lesson_sentences.three_survivals_sentence,
    figure=lesson_figures.three_survivals_figure,
)

WEIGHTS = Lesson(
    title="Weights",
    question="Why do the classic methods drift upwards?",
    patients=_MANY_WOMEN,
    story="Kaplan-Meier counts the deaths certified as cancer. Ederer II compares all deaths with "
    "the general population's. Here both have perfect data. The small picture shows how many of "
    "those still followed were old at diagnosis.",
    controls=(
        Control(
            "age_ratio",
            "Extra cancer risk for each 10 years of age",
            lambda ratio: f"{ratio - 1:+.0%}" if ratio > 1 else "None",
        ),
        Control("weights", "Show the weighted methods", lambda shown: "Yes" if shown else "No"),
    ),
    takeaway="Other causes remove the old first, so the young come to speak for everyone. If the "
    "young do better against the cancer, the curve drifts up. Weights let each old survivor also "
    "stand in for those like her who died of something else.",
    numbers=drift.numbers,
    sentence=lesson_sentences.drift_sentence,
    figure=lesson_figures.drift_figure,
)

CERTIFICATES = Lesson(
    title="Certificates",
    question="What if the death certificates are wrong?",
    patients=_MANY_WOMEN,
    story="The same women die on the same days throughout. Only what is written on their "
    "certificates changes. The life table, which gives the population's death rates, is right.",
    controls=(
        Control("missed", "Cancer deaths certified as something else", "{}%".format),
        Control("blamed", "Other deaths blamed on the cancer", "{}%".format),
    ),
    takeaway="Cause-specific survival is only as good as the certificates. Missed cancer deaths "
    "make it too high, and deaths wrongly blamed on the cancer make it too low. A review that "
    "mends both kinds may therefore change little. Relative survival never asks what anyone died "
    "of, so it does not move.",
    numbers=certificates.numbers,
    sentence=lesson_sentences.certificates_sentence,
    figure=lesson_figures.certificates_figure,
)

LIFE_TABLE = Lesson(
    title="Life table",
    question="What if the patients are not like the general population?",
    patients=f"two cohorts of {_MANY_WOMEN}",
    story="Two cohorts have the same cancer and right certificates. Both are compared with the "
    "national life table, the death rates of all women.",
    controls=(
        Control("smokers_extra", "Other deaths among the smokers", "{}% more".format),
        Control("healthy_fewer", "Other deaths among the healthy women", "{}% fewer".format),
    ),
    takeaway="Relative survival blames the cancer for every death beyond what the life table "
    "expects, including a smoker's heart attack. In women healthier than average, such as those "
    "who attend screening, it errs the other way. Cause-specific survival needs no life table.",
    numbers=life_table.numbers,
    sentence=lesson_sentences.life_table_sentence,
    figure=lesson_figures.life_table_figure,
)

OLD_AGE = Lesson(
    title="Old age",
    question="Why is 20-year net survival of 90-year-olds so erratic?",
    patients=f"{old_age.REGISTRIES} registries of simulated women",
    story=f"{old_age.REGISTRIES} registries each follow their own women with the same cancer, and "
    "estimate relative survival. Their data are perfect, so only chance sets them apart. A curve "
    "climbs while fewer die than the life table expects, and falls to zero when the last dies.",
    controls=(
        Control("old_age", "Age at diagnosis", str),
        Control("registry_size", "Patients in each registry", "{:,}".format),
    ),
    takeaway="Net survival at 20 years asks how 90-year-olds would fare up to 110, and almost "
    "nobody lives to show it. In a cohort of all ages, one such survivor lifts the whole curve. "
    "Most cohorts have none, and come out too low. Stop the curve sooner, or set an age limit.",
    numbers=old_age.numbers,
    sentence=lesson_sentences.old_age_sentence,
    figure=lesson_figures.old_age_figure,
)

GENEVA = Lesson(
    title="Geneva",
    question="Why did a review of the causes not close Geneva's gap?",
    patients=f"the median of {geneva.REGISTRIES} registries of up to "
    f"{geneva.EXAMPLE.design.patients:,} simulated women",
    story="Registries like the breast example. The cancer or its treatment brings about some "
    "deaths indirectly, and no certificate or review ascribes them to it. That explanation is "
    "built in here, so the picture illustrates it and cannot prove it.",
    controls=(
        Control("indirect", "Indirect deaths", _INDIRECT.__getitem__),
        Control("oldest_analysed", "Ages at diagnosis", _OLDEST.__getitem__),
    ),
    takeaway="Schaffar's thesis found a gap of 10.8 points in Geneva with reviewed causes, and put "
    "it down to indirect deaths. It concludes that the relative setting is the better one for "
    "long-term survival, even where causes are reviewed. We would add that part of a 20-year gap "
    "can be the relative estimate's own shortfall in the very old.",
    numbers=geneva.numbers,
    sentence=lesson_sentences.geneva_sentence,
    figure=lesson_figures.geneva_figure,
    life_table=geneva.life_table,
)

LESSONS = (THREE_ANSWERS, WEIGHTS, CERTIFICATES, LIFE_TABLE, OLD_AGE, GENEVA)
