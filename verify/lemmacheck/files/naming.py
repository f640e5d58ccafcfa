"""The file in which a claim's certificate is kept."""

import hashlib
import re

_DEVICE = re.compile(r"(aux|con|nul|prn|com\d|lpt\d)(\.|$)")  # Windows reserves these names, with any ending


def certificate_name(id: str) -> str:
    """The id itself if that is a safe file name on every system, and otherwise a unique one that recalls it."""
    plain = re.sub(r"[^a-z0-9_.-]+", "-", id.lower()).strip(".-")[:80]
    if plain == id and not _DEVICE.match(plain):
        return f"{id}.json"
    plain = plain.replace(".", "-", 1) if _DEVICE.match(plain) else plain
    return f"{plain}-{hashlib.sha256(id.encode()).hexdigest()[:8]}.json".lstrip("-")
