"""The parts of the installers that can be tried without building a bundle."""

import os
import re
import shutil
import struct
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from PySide6.QtGui import QImageReader

import build
import entry
import icons
import licences
import trim
from luxledger._about import shipped
from luxledger.cli.main import main
from luxledger.files.disk import write_atomically
from luxledger.reports.batch import _file_name

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("PySide6/Qt/lib/libQt6Widgets.so.6", True),
        ("PySide6/Qt/lib/libQt6VirtualKeyboard.so.6", False),
        ("libQt6Quick3D.so.6", False),
        ("PySide6/QtNetwork.abi3.so", False),
        ("PySide6/Qt/plugins/platforminputcontexts/libqtvirtualkeyboardplugin.so", False),
        ("PySide6\\Qt6Core.dll", True),
        ("PySide6\\QtSvg.pyd", True),
        ("PySide6\\Qt6Charts.dll", False),
        ("PySide6\\MSVCP140_2.dll", True),
        ("PySide6\\plugins\\platforms\\qwindows.dll", True),
        ("PySide6\\opengl32sw.dll", False),
        ("PySide6/Qt/lib/QtGui.framework/Versions/A/QtGui", True),
        ("PySide6/Qt/lib/QtQml.framework/Resources", False),
        ("QtQml", False),
        ("PySide6/Qt/plugins/platforms/libqcocoa.dylib", True),
        ("pyqtgraph/Qt/QtCore/__init__.pyi", True),
        ("luxledger/_shipped/docs/window.png", True),
    ],
)
def test_what_is_kept_on_each_system(name, wanted):
    assert trim.is_wanted(name) == wanted


@pytest.mark.parametrize(
    ("licence", "refused"),
    [
        ("GPL-3.0-or-later", True),
        ("MIT AND AGPL-3.0-only", True),
        ("GNU General Public License v2 (GPLv2)", True),
        ("LGPL-3.0-only OR GPL-2.0-only", False),
        ("GNU Lesser General Public License v3 (LGPLv3)", False),
    ],
)
def test_the_gpl_is_recognised(licence, refused):
    assert licences.is_gpl_only(licence) == refused


def test_licences_are_gathered_and_readline_stops_the_build(tmp_path):
    sources = [
        str(metadata.distribution("openpyxl").locate_file("openpyxl/__init__.py")),
        "budget/history.py",
    ]
    licences.gather(sources, tmp_path / "l", shipped("resources"), "1.2.3")
    assert "Permission is hereby granted" in (tmp_path / "l/openpyxl/LICENCE.rst").read_text()
    assert "CC BY-SA" in (tmp_path / "l/CIE/README.md").read_text(encoding="utf-8")
    assert "openpyxl" in (tmp_path / "l/README.txt").read_text(encoding="utf-8")
    for library in ("libreadline.so.8", "readline.cpython-311-darwin.so"):
        with pytest.raises(licences.Refused, match="readline"):
            licences.gather([*sources, library], tmp_path / "l", shipped("resources"), "1.2.3")


def test_no_dependency_is_under_the_gpl():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for line in project["dependencies"]:
        licence = licences.licence_of(metadata.distribution(Requirement(line).name))
        assert licence
        assert not licences.is_gpl_only(licence), line


def test_the_windows_icon_has_every_size(tmp_path, qapp):
    (tmp_path / "a.ico").write_bytes(icons.ico(shipped("resources") / "icon.svg"))
    reader = QImageReader(str(tmp_path / "a.ico"))
    pictures = [reader.read() for place in range(reader.imageCount()) if reader.jumpToImage(place)]
    assert [picture.width() for picture in pictures] == [16, 24, 32, 48, 64, 256]
    assert pictures[-1].pixelColor(128, 110).name() == "#ffc94d"
    apple = icons.icns(shipped("resources") / "icon.svg")
    assert struct.unpack(">4sI", apple[:8]) == (b"icns", len(apple))


@pytest.mark.skipif(not shutil.which("makensis"), reason="NSIS is not installed")
def test_the_windows_setup_compiles_and_asks_for_no_administrator(tmp_path):
    (tmp_path / "the bundle/_internal").mkdir(parents=True)
    (tmp_path / "the bundle/luxledger.exe").write_text("stand-in")
    (tmp_path / "a.ico").write_bytes(icons.ico(shipped("resources") / "icon.svg"))
    setup = build.windows_setup(tmp_path / "the bundle", tmp_path / "a.ico", tmp_path)
    assert b'level="asInvoker"' in setup.read_bytes()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has this variable")
def test_programs_that_it_starts_get_the_users_libraries(monkeypatch):
    bundled = {"LD_LIBRARY_PATH": "/bundle:/own", "LD_LIBRARY_PATH_ORIG": "/own", "QT_PLUGIN_PATH": "/bundle"}
    monkeypatch.setattr(os, "environ", bundled)
    entry.restore_environment()
    assert bundled == {"LD_LIBRARY_PATH": "/own"}


def test_the_tour_opens_tabs_within_tabs(tmp_path):
    subprocess.run(
        [sys.executable, ROOT / "installer/entry.py", "--tour", tmp_path, "led-sphere-spectral"], check=False
    )
    lines = (tmp_path / "tour.txt").read_text(encoding="utf-8").splitlines()
    assert lines[-1] == "done", "\n".join(lines)
    assert (tmp_path / "led-sphere-spectral Chromaticity.png").exists()


def test_the_program_imports_nothing_that_is_left_out():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "app").rglob("*.py"))
    imported = set(re.findall(r"(?m)^ *(?:from|import) ([\w.]+)", source))
    assert "scipy.interpolate" in imported
    assert not [m for m in imported for unused in trim.UNUSED_MODULES if f"{m}.".startswith(f"{unused}.")]
    assert all(trim.is_wanted(f"{m.replace('.', '/')}.pyd") for m in imported if m.startswith("PySide6"))


def test_commands_run_without_a_console(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("samples.csv").write_text("Sample,d\nfirst,215\n")
    for line in ("new gum-h1 a.budget", "batch a.budget samples.csv out.xlsx --certificates each"):
        monkeypatch.setattr(sys, "stdout", None)
        monkeypatch.setattr(sys, "stderr", None)
        assert main(line.split()) == 0


def test_a_save_outlasts_a_virus_scanner(tmp_path, monkeypatch):
    refusals, replace = [PermissionError()] * 2, Path.replace

    def scanned(self, target):
        if refusals:
            raise refusals.pop()
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", scanned)
    write_atomically(tmp_path / "a.budget", b"new")
    assert (tmp_path / "a.budget").read_bytes() == b"new"


def test_no_certificate_is_named_after_a_windows_device():
    names = [_file_name(name, set()) for name in ("AUX", "com1.2", "auxiliary")]
    assert names == ["AUX_", "com1_.2", "auxiliary"]
