"""What the scripts that print the tables of docs/results.md share."""

import json
import subprocess
from pathlib import Path
from typing import Any


def run_once(path: Path, command: list[str]) -> Any:
    """The JSON that the command prints. It is kept at `path`, so an interrupted script resumes."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(subprocess.check_output([*command, "--format", "json"]))
    return json.loads(path.read_text())


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def print_markdown(rows: list[list[str]]) -> None:
    print("\n".join(f"| {' | '.join(row)} |" for row in rows))
