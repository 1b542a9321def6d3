import re

import pytest

from netsurv_core.base.errors import NetsurvError
from netsurv_core.exhibits.teaching.glossary import GLOSSARY, tip


def test_the_terms_are_in_order_and_free_of_markdown():
    assert list(GLOSSARY) == sorted(GLOSSARY, key=str.casefold)
    assert not re.search(r"[*_`$~#<>\[\]]", " ".join([*GLOSSARY, *GLOSSARY.values()]))


def test_a_tip_gives_the_meaning_the_detail_and_the_link():
    assert tip("Gap", "More.") == f"{GLOSSARY['Gap']} More. [Glossary](glossary)"


def test_an_unknown_term_is_refused():
    with pytest.raises(NetsurvError, match="no term 'Gaps'"):
        tip("Gaps")
