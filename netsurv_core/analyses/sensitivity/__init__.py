"""How far the two settings disagree, and what would reconcile them."""
