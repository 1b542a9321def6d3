"""Start with `streamlit run app.py`."""

from netsurv_ui import keeping
from netsurv_ui.navigation import current_page

page = current_page()
keeping.draw()
page.run()
