"""What does that word mean?"""

from netsurv_ui import frame
from netsurv_ui.teaching import glossary

with frame.page("Glossary"):
    glossary.draw()
