"""Sets Fractile up in .venv on first use, then runs, tests, checks, builds or measures it.

usage: python3 dev.py run [ARGS]    open the window, or pass ARGS to `fractile`
       python3 dev.py test [ARGS]   run the tests; ARGS go to pytest
       python3 dev.py check         run ruff, mypy and the import rules
       python3 dev.py build         build dist/Fractile/ and an archive of it
       python3 dev.py bench [ARGS]  run the benchmarks
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import platform
import runpy
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / "python"
OLDEST_PYTHON = (3, 11)

# What Qt needs and its wheels do not bring: the library, its Debian package and its Fedora package.
QT_LIBRARIES = (
    ("libEGL.so.1", "libegl1", "libglvnd-egl"),
    ("libGL.so.1", "libgl1", "libglvnd-glx"),
    ("libglib-2.0.so.0", "libglib2.0-0", "glib2"),
    ("libdbus-1.so.3", "libdbus-1-3", "dbus-libs"),
    ("libfontconfig.so.1", "libfontconfig1", "fontconfig"),
    ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0", "libxkbcommon-x11"),
    ("libxcb-cursor.so.0", "libxcb-cursor0", "xcb-util-cursor"),
    ("libxcb-icccm.so.4", "libxcb-icccm4", "xcb-util-wm"),
    ("libxcb-keysyms.so.1", "libxcb-keysyms1", "xcb-util-keysyms"),
    ("libxcb-shape.so.0", "libxcb-shape0", "libxcb"),
    ("libxcb-randr.so.0", "libxcb-randr0", "libxcb"),
)


def call(*command: str | Path, folder: Path | None = ROOT) -> int:
    return subprocess.call([str(part) for part in command], cwd=folder)


def set_up(tools: bool) -> None:
    """Installs what is missing or has changed. `tools` adds what testing and building need."""
    stamp = VENV / "fractile-set-up"
    wanted = hashlib.sha256(
        b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "setup.py", "constraints.txt"))
    )
    with_tools, without = f"{wanted.hexdigest()} tools", wanted.hexdigest()
    if stamp.exists() and stamp.read_text() in (with_tools, with_tools if tools else without):
        return
    print("Setting Fractile up in .venv. The first time takes a minute or two.", file=sys.stderr)
    if not shutil.which("pip", path=PROGRAMS) and call(sys.executable, "-m", "venv", VENV):
        sys.exit("No virtual environment could be made. On Debian or Ubuntu: sudo apt-get install python3-venv")
    install = [str(PYTHON), "-m", "pip", "install", "-q", "-c", "constraints.txt", "-e", ".[dev]" if tools else "."]
    # Standard output belongs to the command, whose JSON a script may be reading.
    if subprocess.call(install, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The libraries could not be installed; pip's message is above.")
    stamp.write_text(with_tools if tools else without)


def has_library(name: str) -> bool:
    try:
        ctypes.CDLL(name)
    except OSError:
        return False
    return True


def provide_qt_libraries() -> None:
    """Installs them if this is root, and otherwise prints the command that does."""
    missing = [library for library in QT_LIBRARIES if sys.platform == "linux" and not has_library(library[0])]
    if not missing:
        return
    if shutil.which("apt-get"):
        packages = " ".join(dict.fromkeys(library[1] for library in missing))
        steps = ["apt-get update", f"apt-get install -y {packages}"]
    elif shutil.which("dnf"):
        steps = ["dnf install -y " + " ".join(dict.fromkeys(library[2] for library in missing))]
    else:
        print("The window needs these libraries:", *(library[0] for library in missing), file=sys.stderr)
        return
    if os.geteuid() != 0 or any(subprocess.call(step.split(), stdout=sys.stderr) for step in steps):
        command = " && ".join(f"sudo {step}" for step in steps)
        print(f"The window needs libraries that are missing. Install them with:\n  {command}", file=sys.stderr)


def run(arguments: list[str]) -> int:
    return call(PROGRAMS / "fractile", *arguments, folder=None)


def test(arguments: list[str]) -> int:
    return call(PYTHON, "-m", "pytest", *(arguments or ["-q", "-n", "auto"]))


def check(arguments: list[str]) -> int:
    checks = (("ruff", "check"), ("ruff", "format", "--check"), ("mypy",), ("lint-imports",))
    failures = [program for program, *options in checks if call(PROGRAMS / program, *options)]
    return int(bool(failures))


def build(arguments: list[str]) -> int:
    if status := call(PYTHON, "-m", "PyInstaller", "--noconfirm", "--log-level", "WARN", "pyinstaller.spec"):
        return status
    dist, version = ROOT / "dist", runpy.run_path(str(ROOT / "engine/core/version.py"))["VERSION"]
    name = f"Fractile-{version}-{platform.system()}-{platform.machine()}".lower()
    archive = pack(dist / ("Fractile.app" if sys.platform == "darwin" else "Fractile"), name)
    size = sum(path.lstat().st_size for path in (dist / "Fractile").rglob("*"))
    print(f"Built dist/Fractile ({size / 1e6:.0f} MB) and dist/{archive.name} ({archive.stat().st_size / 1e6:.0f} MB).")
    return 0


def pack(folder: Path, name: str) -> Path:
    if os.name == "nt":
        return Path(shutil.make_archive(str(folder.parent / name), "zip", folder.parent, folder.name))
    # A zip would lose the links and permissions that the other systems need.
    path = folder.parent / f"{name}.tar.gz"
    with tarfile.open(path, "w:gz", compresslevel=5) as archive:
        archive.add(folder, folder.name)
    return path


def bench(arguments: list[str]) -> int:
    return call(PYTHON, "-m", "benchmarks", *arguments)


COMMANDS: dict[str, Callable[[list[str]], int]] = {each.__name__: each for each in (run, test, check, build, bench)}


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in COMMANDS:
        print(__doc__, file=sys.stderr)
        return 0 if arguments[:1] in (["-h"], ["--help"]) else 2
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Fractile needs Python 3.11 or later, and this is {platform.python_version()}.")
    set_up(tools=arguments[0] != "run")
    provide_qt_libraries()
    try:
        return COMMANDS[arguments[0]](arguments[1:])
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
