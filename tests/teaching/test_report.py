from netsurv_core.analyses.teaching.choices import LearnChoices
from netsurv_core.exhibits.teaching.lessons import LESSONS
from netsurv_core.report.contents import chosen_entries, make_entry
from netsurv_core.saved.report_choices import ReportChoices
from tests.saved.builders import report_inputs


def test_a_handout_holds_the_lessons_at_their_saved_settings():
    choices = ReportChoices(sections=("learn",)), LearnChoices(age=45)
    inputs = report_inputs("melanoma", None, *choices)
    entries = chosen_entries(inputs, "learn")
    assert [entry.key for entry in entries] == [lesson.name for lesson in LESSONS]
    (first,) = make_entry(inputs, entries[0])
    assert first.sentence.startswith("Of 100 women diagnosed at 45,")
    assert first.assumptions.simulated and LESSONS[0].takeaway in first.notes
