"""Work out the shipped history's comparisons, so that a build need not. Run it after tools/ship_history.py."""

import json

from borsa_rules.history.pack_history import PackHistory
from borsa_rules.history.remembered import Comparisons
from borsa_rules.pipeline.places import SHIPPED

if __name__ == "__main__":
    comparisons = Comparisons(remembered=False)
    PackHistory(json.loads((SHIPPED / "pack.json").read_bytes()), comparisons).changes()
    comparisons.save()
