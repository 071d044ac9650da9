"""The examples in the docstrings and the manual run, and the stubs match the module."""

import doctest
import pkgutil
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import pas


def test_the_docstrings():
    modules = [pas, *(import_module(found.name) for found in pkgutil.walk_packages(pas.__path__, "pas."))]
    results = [doctest.testmod(module) for module in modules]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 20


@pytest.mark.parametrize(
    ("page", "written"),
    [("README.md", "swing.png"), ("crates/pas-py/README.md", "plan.yaml"), ("docs/python.md", "plans/3.npz")],
)
def test_a_pages_examples_run_as_one_script(root, page, written):
    blocks = re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL)
    # The last of the manual's starts processes that import its script, so it stands alone.
    scripts = ["".join(blocks[:-1]), blocks[-1]] if "__main__" in blocks[-1] else ["".join(blocks)]
    for script in scripts:
        Path("example.py").write_text(script)
        subprocess.run([sys.executable, "example.py"], check=True)
    assert Path(written).stat().st_size > 0


def test_the_stubs():
    assert Path(pas.__file__).with_name("py.typed").exists()
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "pas._native"], check=True)
