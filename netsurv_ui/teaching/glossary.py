"""The glossary, as a tab of the Learn page and as a page that help tips link to."""

import streamlit as st

from netsurv_core.exhibits.teaching.glossary import GLOSSARY
from netsurv_ui import display


def draw() -> None:
    entries = [f"**{term}.** {display.literal(meaning)}" for term, meaning in GLOSSARY.items()]
    half = (len(entries) + 1) // 2
    left, right = st.columns(2, gap="large")
    left.markdown("\n\n".join(entries[:half]))
    right.markdown("\n\n".join(entries[half:]))
