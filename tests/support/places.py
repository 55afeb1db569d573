import os
from pathlib import Path

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "samples"
CORPUS = Path(os.environ.get("VARIOPORT_CORPUS") or ROOT.parent / "shared" / "corpus")
