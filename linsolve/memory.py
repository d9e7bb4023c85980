"""Check that a factor fits in memory, since the system may overcommit and then kill the process."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path

#: Fewer bytes than this are not worth asking the system about.
SMALL = 2**26
CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


def available_memory() -> float:
    """The least that the machine and its container allow, in bytes; infinite if neither tells."""
    limits = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(IndexError, ValueError, OSError):
        kibibytes = Path("/proc/meminfo").read_text().split("MemAvailable:")[1].split()[0]
        limits.append(1024 * int(kibibytes))
    for path in CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            limits.append(int(Path(path).read_text()))
    return min(limit for limit in limits if limit > 0)


def require_memory(needed: float, what: str, advice: str) -> None:
    """Raise MemoryError unless this many bytes are available."""
    if needed > SMALL and needed > (available := available_memory()):
        raise MemoryError(
            f"{what} needs {needed / 1e9:.1f} GB of memory and {available / 1e9:.1f} GB "
            f"is available; {advice}"
        )
