"""Running the program as a user would, in its own process."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
WSRP = [sys.executable, "-m", "wsrp_framework"]
PAPER_VARIANTS = ("ga", "aga", "gadp", "agadp", "rcaga", "rcgadp", "rcagadp")


def run(*arguments, folder, **environment):
    command = [*WSRP, *map(str, arguments)]
    return subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, text=True, timeout=500
    )


def install(package, target):
    """With pip, into a folder of its own, which then goes on PYTHONPATH."""
    options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--target", str(target)]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, str(package)], check=True, capture_output=True)
    return {"PYTHONPATH": str(target)}


def read(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))
