"""Makes the .deb from the bundle: /opt/luxledger, the command, a menu entry, icons and the .budget file type."""

import os
import shutil
import subprocess
from pathlib import Path

_HERE = Path(__file__).resolve().parent
# Qt's libraries must be present while building, for the package's dependencies are read off them.
_TO_BUILD = (_HERE / "deb-needs.txt").read_text(encoding="utf-8").split()
_CONTROL = """Package: luxledger
Version: {version}
Architecture: {architecture}
Maintainer: {maintainer}
Installed-Size: {kilobytes}
Depends: {libraries}, fonts-dejavu-core
Recommends: fonts-crosextra-carlito, fonts-liberation, xdg-utils
Section: science
Priority: optional
Description: measurement-uncertainty budgets for lighting test laboratories
 Luxledger computes uncertainty budgets after the GUM, checks them by Monte
 Carlo, and exports certificates to Excel and PDF. It needs no Python.
"""


def what_is_missing() -> str:
    if not shutil.which("dpkg-query"):
        return "The .deb is built on Debian or Ubuntu. On other kinds of Linux, use installer/launch.py."
    listing = _output("dpkg-query", "--show", "--showformat=${db:Status-Status} ${Package}\n")
    # Newer releases add t64 to some names.
    installed = {
        line.split()[1].removesuffix("t64") for line in listing.splitlines() if line.startswith("installed")
    }
    missing = [name for name in _TO_BUILD if name not in installed]
    return (
        f"Some packages are missing. Type:\n    sudo apt-get install {' '.join(missing)}" if missing else ""
    )


def package(bundle: Path, icon: Path, work: Path, out: Path, version: str) -> Path:
    shutil.rmtree(work, ignore_errors=True)
    root = work / "debian/luxledger"
    inside = shutil.copytree(bundle, root / "opt/luxledger", symlinks=True) / "_internal"
    for name, source in {
        "applications/luxledger.desktop": _HERE / "luxledger.desktop",
        "mime/packages/luxledger.xml": _HERE / "mime.xml",
        "icons/hicolor/scalable/apps/luxledger.svg": _HERE.parent / "resources/icon.svg",
        "icons/hicolor/128x128/apps/luxledger.png": icon,
        "doc/luxledger/copyright": inside / "licences/README.txt",
    }.items():
        (root / "usr/share" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, root / "usr/share" / name)
    (root / "usr/share/doc/luxledger/licences").symlink_to("/opt/luxledger/_internal/licences")
    (root / "usr/bin").mkdir()
    (root / "usr/bin/luxledger").symlink_to("/opt/luxledger/luxledger")
    # Only Python's own files: the wheels' libraries were patched after linking, and stripping can break them.
    _output("strip", "--strip-unneeded", *inside.glob("libpython*"), *inside.glob("**/lib-dynload/*.so"))
    (root / "DEBIAN").mkdir()
    files = sorted(file for file in root.rglob("*") if file.is_file() and not file.is_symlink())
    architecture = _output("dpkg", "--print-architecture")
    control = _CONTROL.format(
        version=version,
        architecture=architecture,
        maintainer=os.environ.get("DEBEMAIL") or "Luxledger <luxledger@localhost>",
        kilobytes=sum(file.stat().st_size for file in files) // 1024,
        libraries=_dependencies(work, inside, files),
    )
    (root / "DEBIAN/control").write_text(control, encoding="utf-8")
    sums = _output("md5sum", *(file.relative_to(root) for file in files), folder=root)
    (root / "DEBIAN/md5sums").write_text(f"{sums}\n", encoding="utf-8")
    for path in [root, *root.rglob("*")]:
        if not path.is_symlink():
            path.chmod(0o755 if path.is_dir() or path == inside.parent / "luxledger" else 0o644)
    made = out / f"luxledger_{version}_{architecture}.deb"
    _output("dpkg-deb", "--root-owner-group", "-Zxz", "--build", root, made)
    return made


def _dependencies(work: Path, inside: Path, files: list[Path]) -> str:
    """This also fails if a file needs a library that was trimmed away."""
    (work / "debian/control").write_text("Source: luxledger\n\nPackage: luxledger\nArchitecture: any\n")
    programs = [inside.parent / "luxledger", *(file for file in files if ".so" in file.suffixes)]
    own = (
        f"-l{folder}" for folder in sorted({file.parent for file in programs if file.name.startswith("lib")})
    )
    found = _output("dpkg-shlibdeps", "-O", "--warnings=0", *own, *programs, folder=work)
    return found.removeprefix("shlibs:Depends=")


def _output(*command: str | Path, folder: Path | None = None) -> str:
    return subprocess.check_output(command, cwd=folder, text=True).strip()
