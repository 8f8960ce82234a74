"""Shared libraries on Linux: what a file needs, and which Debian package has it."""

import re
import shutil
import subprocess
from functools import cache
from pathlib import Path


def needed_by(binary: Path) -> list[str]:
    listing = subprocess.run(["objdump", "-p", binary], capture_output=True, text=True, check=False)
    return re.findall(r"NEEDED\s+(\S+)", listing.stdout)


def package_of(library: str) -> str | None:
    return _owners().get(library)


@cache
def _owners() -> dict[str, str]:
    if not shutil.which("dpkg"):
        return {}
    query = ["dpkg", "--search", "*/lib/*-linux-gnu/*.so*"]
    listing = subprocess.run(query, capture_output=True, text=True, check=False).stdout
    found = re.findall(r"(?m)^([^:, ]+):\S+ (?:/usr)?/lib/[^/]+/([^/]+)$", listing)
    return {library: package for package, library in found}
