"""Says which of the files that PyInstaller finds go into the bundle.

Qt's libraries and plugins are named one by one, because some of the others are under the GPL only.
"""

import re
from pathlib import PurePosixPath

UNUSED_MODULES = [
    # readline and gdbm are under the GPL. Without ssl and _hashlib there is no OpenSSL to keep up to date.
    *[
        "readline",
        "dbm",
        "_gdbm",
        "_dbm",
        "ssl",
        "_ssl",
        "_hashlib",
        "sqlite3",
        "curses",
        "_curses",
        "tkinter",
    ],
    *["setuptools", "pkg_resources", "_distutils_hack", "distutils", "pip", "pydoc_data", "lib2to3", "test"],
    *(
        f"scipy.{name}"
        for name in ["cluster", "datasets", "integrate", "io", "ndimage", "odr", "signal", "stats"]
    ),
    *(f"pyqtgraph.{name}" for name in ["canvas", "console", "examples", "flowchart", "jupyter", "opengl"]),
    *(
        f"PySide6.Qt{name}"
        for name in ["Network", "Qml", "Quick", "UiTools", "Xml", "DBus", "Sql", "Concurrent"]
    ),
]
# pyqtgraph imports OpenGL, OpenGLWidgets and Test whether it uses them or not.
_QT_LIBRARIES = {
    *["Core", "Gui", "Widgets", "Svg", "PrintSupport", "OpenGL", "OpenGLWidgets", "Test"],
    *["DBus", "XcbQpa", "WaylandClient", "WlShellIntegration"],
}
_QT_PLUGINS = {
    *["qwindows", "qcocoa", "qxcb", "qwayland", "qoffscreen", "xdg-shell", "bradient", "adwaita"],
    *["qxdgdesktopportal", "composeplatforminputcontextplugin", "ibusplatforminputcontextplugin"],
    *["qsvgicon", "qsvg", "qjpeg", "qgif", "qico", "cupsprintersupport"],
}


def is_wanted(name: str) -> bool:
    """`name` is a file's place in the bundle."""
    path = PurePosixPath(name.replace("\\", "/"))
    if path.parts[0] == "PySide6":
        if "plugins" in path.parts:
            return path.stem.removeprefix("lib") in _QT_PLUGINS
        if "translations" in path.parts or "qml" in path.parts or path.name == "opengl32sw.dll":
            return False
    if path.name == "direct_url.json":  # It holds a path of the machine that built the bundle.
        return False
    library = re.search(r"(?:^|/)(?:lib)?Qt6?([A-Z0-9]\w*)(?:\.(?:so|dll|framework|abi3|pyd)|$)", str(path))
    return not library or library[1] in _QT_LIBRARIES
