import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[3]


def test_the_first_page_needs_no_models_and_no_charts():
    script = "import sys, gui.application; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True)
    loaded = set(done.stdout.split())
    assert "gui.shell.window" in loaded
    assert not loaded & {"scipy", "pandas", "pyqtgraph", "engine.models.model", "engine.files.reader"}
