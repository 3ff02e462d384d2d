"""The values that reference.R got from R."""

import json
from pathlib import Path

R = json.loads(Path(__file__).with_name("reference.json").read_text())
