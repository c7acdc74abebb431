import shutil
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

ROOT = Path(__file__).parent.parent


def test_a_wheel_installs_three_names_and_finds_its_own_files(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in "engine", "gui", "fractile", "resources", "docs":
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in "pyproject.toml", "setup.py", "README.md", "LICENSE", "main.py":
        shutil.copy(ROOT / file, source)
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        wheel.extractall(site)
    assert {path.name for path in site.iterdir() if path.suffix != ".dist-info"} == {"engine", "gui", "fractile"}
    assert (site / "fractile" / "py.typed").exists()
    script = (
        "import fractile; from engine.core.shipped import DOCS\n"
        "assert DOCS.parts[-4:] == ('site', 'engine', 'shipped', 'docs') and (DOCS / 'images' / 'data.png').exists()\n"
        "fractile.value_at_risk(demo=True).report('risk.pdf')"
    )
    subprocess.run([sys.executable, "-c", script], cwd=site, check=True)
    assert (site / "risk.pdf").stat().st_size
