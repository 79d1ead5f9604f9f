"""What the bundled program runs: the `luxledger` command, after undoing what bundling did to its surroundings."""

import io
import os
import sys
from pathlib import Path

from luxledger.cli.main import main


def restore_environment() -> None:
    """Or a viewer that is started to open a certificate would load the bundle's Qt in place of its own."""
    for name in ("QT_PLUGIN_PATH", "QML2_IMPORT_PATH"):  # Qt finds its plugins by a built-in qt.conf too.
        os.environ.pop(name, None)
    if sys.platform == "linux":
        os.environ.pop("LD_LIBRARY_PATH", None)
        if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", ""):
            os.environ["LD_LIBRARY_PATH"] = original


def run() -> int:
    restore_environment()
    if len(sys.argv) >= 3 and sys.argv[1] == "--tour":
        from tour import tour

        return tour(Path(sys.argv[2]), sys.argv[3:])
    if sys.platform == "win32" and sys.stderr is None:
        import ctypes

        # The window's program has no console, so a reason for not starting would be lost.
        sys.stderr = said = io.StringIO()
        status = main()
        if status and said.getvalue():
            ctypes.windll.user32.MessageBoxW(None, said.getvalue()[-1500:], "Luxledger", 0x10)
        return status
    return main()


if __name__ == "__main__":
    sys.exit(run())
