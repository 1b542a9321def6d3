"""From recorded causes of death to each patient's fraction of a cancer death."""
