"""Found tolerances and give-ups, kept between runs so that a later one only times and verifies."""

import json
from dataclasses import asdict
from pathlib import Path

from .outcome import Outcome, Status


class SearchCache:
    def __init__(self, path: Path, *, ignore_stored: bool) -> None:
        self._path = path
        self._ignore_stored = ignore_stored
        self._entries = json.loads(path.read_text()) if path.exists() else {}

    def get(self, key: str) -> Outcome | None:
        if self._ignore_stored or key not in self._entries:
            return None
        entry = self._entries[key]
        return Outcome(**{**entry, "status": Status(entry["status"])})

    def put(self, key: str, outcome: Outcome) -> None:
        self._entries[key] = asdict(outcome)
        self._path.parent.mkdir(parents=True, exist_ok=True)
        # Renamed into place, so that an interrupted run leaves a readable file.
        draft = self._path.with_suffix(".draft")
        draft.write_text(json.dumps(self._entries, indent=1))
        draft.replace(self._path)
