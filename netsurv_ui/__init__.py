"""What the pages share: state, controls, caching and display."""

from netsurv_ui import downloads, privacy

privacy.protect()
downloads.keep_until_fetched()
