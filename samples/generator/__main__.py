"""Writes samples/hides and samples/patterns. Run it as `python3 samples/generator`; it needs shapely."""

from pathlib import Path

import shoe
from hides import HIDES
from patterns import PATTERNS

samples = Path(__file__).parent.parent
for hide in HIDES:
    hide.write(samples / "hides")
for pattern in PATTERNS:
    pattern.write(samples / "patterns")
shoe.write(samples / "patterns")
