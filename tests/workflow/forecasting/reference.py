"""The values that make_reference.R wrote."""

import json
from pathlib import Path

R = json.loads(Path(__file__).with_name("reference.json").read_text())
