"""Gathers the licences of what is in the bundle, and stops the build at anything under the GPL."""

import platform
import re
import shutil
import sys
import sysconfig
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

_NOTICES = Path(__file__).parent / "notices"
_GPL_LIBRARY = re.compile(r"(?i)^(lib)?_?(readline|history|gdbm).*\.(so|dylib|dll|pyd)\b")
_LICENCE_FILE = re.compile(r"(?i)licen[cs]e|copying|notice|authors")
_STARTER = "pyinstaller"
"""Its exception frees the bootloader from the GPL, and the hooks that run at start are under Apache 2.0."""
_WITHOUT_TEXT = {"pyside6-essentials": "LGPL-3.0.txt", "shiboken6": "LGPL-3.0.txt"}


class Refused(Exception):
    pass


def licence_of(distribution: metadata.Distribution) -> str:
    def field(name: str) -> list[str]:
        return distribution.metadata.get_all(name) or []

    classified = [line.rpartition(":: ")[2] for line in field("Classifier") if line.startswith("License ::")]
    stated = [text.strip().partition("\n")[0] for text in field("License") if text.strip()]
    return " OR ".join(field("License-Expression") or classified or stated)


def is_gpl_only(licence: str) -> bool:
    choices = re.split(r"\s+OR\s+", licence)
    return all(re.search(r"(?<!L)GPL|GNU (Affero )?General Public", choice) for choice in choices)


def owners(sources: Iterable[str]) -> list[metadata.Distribution]:
    """Return the installed distributions that these files come from."""
    wanted, found = {Path(source).resolve() for source in sources}, []
    for distribution in metadata.distributions():
        home = Path(str(distribution.locate_file(""))).resolve()
        if any(home / file in wanted for file in distribution.files or ()):
            found.append(distribution)
    return found


def gather(sources: list[str], folder: Path, resources: Path, version: str) -> None:
    """Fill the folder, given where each file of the bundle came from. Raises Refused."""
    if found := [source for source in sources if _GPL_LIBRARY.search(Path(source).name)]:
        raise Refused(f"{found[0]} is under the GPL. Leave it out in trim.py.")
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(_NOTICES, folder)
    homes = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    _copy("Python", [file for home in homes for file in home.glob("LICENSE*")][:1], folder)
    _copy("CIE", list((resources / "cie").glob("README*")), folder)
    rows = [f"{'Python':27}{platform.python_version():12}PSF-2.0"]
    for distribution in sorted(owners(sources), key=lambda d: d.name.lower()):
        name, licence = distribution.name.lower().replace("_", "-"), licence_of(distribution)
        if name == "luxledger":
            continue
        if name.startswith(_STARTER):
            licence = "see its folder"
        elif not licence or is_gpl_only(licence):
            raise Refused(f"The licence of {name} is “{licence}”. Leave it out in trim.py.")
        texts = [
            Path(str(file.locate()))
            for file in distribution.files or ()
            if file.parts[0].endswith(".dist-info") and _LICENCE_FILE.search("/".join(file.parts[1:]))
        ]
        if name in _WITHOUT_TEXT:
            texts, licence = [_NOTICES / _WITHOUT_TEXT[name]], "LGPL-3.0-only"
        _copy(name, texts, folder)
        rows.append(f"{name + ' ':27}{distribution.version:12}{licence}")
    text = (_NOTICES / "README.txt").read_text(encoding="utf-8")
    (folder / "README.txt").write_text(text.format(version=version, table="\n".join(rows)), encoding="utf-8")


def _copy(name: str, texts: list[Path], folder: Path) -> None:
    if not texts:
        raise Refused(f"No licence text was found for {name}.")
    (folder / name).mkdir()
    for number, text in enumerate(texts):
        twin = sum(other.name == text.name for other in texts) > 1
        shutil.copyfile(text, folder / name / (f"{number}-{text.parent.name}-" * twin + text.name))
