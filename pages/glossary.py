"""What does that word mean?"""

import streamlit as st

from netsurv_core.exhibits.teaching.glossary import GLOSSARY
from netsurv_ui import display, frame

with frame.page("Glossary"):
    entries = [f"**{term}.** {display.literal(meaning)}" for term, meaning in GLOSSARY.items()]
    half = (len(entries) + 1) // 2
    left, right = st.columns(2, gap="large")
    left.markdown("\n\n".join(entries[:half]))
    right.markdown("\n\n".join(entries[half:]))
