# PyInstaller's recipe. build.py runs it, in an environment in which Luxledger's wheel is installed.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

sys.path.insert(0, SPECPATH)
import icons
import licences
import trim
from luxledger._about import __version__, shipped

work, svg = Path(workpath), shipped("resources") / "icon.svg"
(work / "icon.ico").write_bytes(icons.ico(svg))
(work / "icon.icns").write_bytes(icons.icns(svg))
(work / "icon.png").write_bytes(icons.png(svg, 128))

found = Analysis(
    ["entry.py"],
    hiddenimports=collect_submodules("luxledger", lambda name: not name.endswith("__main__")),
    datas=collect_data_files("luxledger") + copy_metadata("pint"),
    excludes=trim.UNUSED_MODULES,
)


def is_kept(name, source, kind):
    if kind == "SYMLINK":
        return trim.is_wanted(name) and trim.is_wanted(source)
    # On Linux the system's own libraries are the package's dependencies, and get the system's updates.
    foreign = sys.platform == "linux" and kind == "BINARY" and not name.startswith("libpython")
    return trim.is_wanted(name) and not (foreign and not Path(source).is_relative_to(sys.prefix))


binaries = [entry for entry in found.binaries if is_kept(*entry)]
datas = [entry for entry in found.datas if is_kept(*entry)]
sources = [source for _, source, kind in [*binaries, *datas, *found.pure, *found.scripts] if kind != "SYMLINK"]
licences.gather(sources, work / "licences", shipped("resources"), __version__)
datas += Tree(str(work / "licences"), prefix="licences")
modules = PYZ(found.pure)


def program(name, console):
    icon = str(work / "icon.ico") if sys.platform == "win32" else None
    return EXE(modules, found.scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)


# On Windows a program either has a console or cannot print, so there are two.
programs = [program("luxledger", console=sys.platform != "darwin")]
if sys.platform == "win32":
    programs.append(program("luxledger-window", console=False))
bundle = COLLECT(*programs, binaries, datas, name="luxledger", upx=False)
if sys.platform == "darwin":
    BUNDLE(
        bundle,
        name="Luxledger.app",
        icon=str(work / "icon.icns"),
        version=__version__,
        info_plist={"NSHighResolutionCapable": True},
    )
