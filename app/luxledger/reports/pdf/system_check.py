"""Says what Qt lacks on this machine and what to type, where Qt itself would crash or print riddles."""

import os
import re
import shutil
import subprocess
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

# Debian names a package after its library; these are the exceptions.
_DEBIAN = {"libglib-2.0.so.0": "libglib2.0-0", "libgthread-2.0.so.0": "libglib2.0-0"}
NO_SCREEN = (
    "Luxledger's window needs a screen, and none was found (DISPLAY is {display}).\n"
    "Start it from your desktop, or connect with: ssh -X\n"
    "The commands that luxledger --help lists need no screen."
)


def complaint(platform: str | None = None) -> str:
    """Return why Qt cannot start on a platform (by default, this desktop's), or nothing if it can."""
    spec = find_spec("PySide6")
    if spec is None or not spec.origin:
        return f"Qt is not installed. Type:\n    {sys.executable} -m pip install PySide6-Essentials"
    if sys.platform == "linux":
        platform = platform or _desktop()
        if not platform:
            return NO_SCREEN.format(display="not set")
        qt = Path(spec.origin).parent / "Qt"
        files = [qt / "lib/libQt6Widgets.so.6", qt / f"plugins/platforms/libq{platform}.so"]
        if missing := _missing_libraries(*(file for file in files if file.exists())):
            return install_advice(missing)
    try:
        import PySide6.QtWidgets  # noqa: F401
    except ImportError as error:
        windows = " On Windows, type: winget install Microsoft.VCRedist.2015+.x64" * (os.name == "nt")
        return f"Qt cannot be loaded: {error}.{windows}"
    return ""


def install_advice(libraries: list[str]) -> str:
    if shutil.which("dnf"):
        command = "dnf install " + " ".join(f"'{library}()(64bit)'" for library in libraries)
    else:
        command = "apt-get install " + " ".join(dict.fromkeys(map(_debian_package, libraries)))
    return f"Qt needs system libraries that are missing: {', '.join(libraries)}\nType:\n    sudo {command}"


def lacks_a_screen() -> bool:
    return sys.platform == "linux" and not _desktop()


def _desktop() -> str:
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return chosen
    return "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb" if os.environ.get("DISPLAY") else ""


@cache
def _missing_libraries(*files: Path) -> list[str]:
    if not files or not shutil.which("ldd"):
        return []
    listed = subprocess.run(["ldd", *files], capture_output=True, text=True, env=os.environ | {"LC_ALL": "C"})
    return sorted(set(re.findall(r"(\S+) => not found", listed.stdout)))


def _debian_package(library: str) -> str:
    name, _, version = library.lower().partition(".so.")
    return _DEBIAN.get(library) or f"{name}{'-' if name[-1].isdigit() else ''}{version}"
