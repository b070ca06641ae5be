import doctest
import inspect
import os
import re
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient
from support import ROOT

import pollhunt
from pollhunt import _schedules


def test_the_manuals_examples_run():
    text = (ROOT / "README.md").read_text() + (ROOT / "docs/python.md").read_text()
    blocks = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    names = {"__name__": "manual"}
    for block in blocks:
        exec(block, names)
    assert len(blocks) >= 4 and names["cell"].ratio > 1


@pytest.mark.parametrize("module", [pollhunt, _schedules])
def test_the_docstrings_examples_hold(module):
    failed, tried = doctest.testmod(module)
    assert failed == 0 < tried


def test_everything_public_has_a_docstring():
    assert [name for name in pollhunt.__all__ if not inspect.getdoc(getattr(pollhunt, name))] == []


def test_the_stubs_match_the_compiled_part():
    config = ["--mypy-config-file", ROOT / "pyproject.toml"]
    stubtest = [sys.executable, "-m", "mypy.stubtest", *config, "pollhunt._core"]
    done = subprocess.run(stubtest, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_pandas_is_optional():
    code = """
import sys; sys.modules["pandas"] = sys.modules["numpy"] = None
import pollhunt
pollhunt.search(policy="spt", queues=1, gamma=1, theta=0, evaluations=100).to_pandas()
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stderr.endswith("ImportError: to_pandas() needs pandas: pip install pandas\n")


def test_the_notebook_ends_in_a_plot_and_a_proposition(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable), prepend=os.pathsep)
    notebook = nbformat.read(ROOT / "examples/from-idea-to-proposition.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    kinds = {kind for output in outputs for kind in output.get("data", {})}
    assert {"text/html", "image/png", "image/svg+xml"} <= kinds
    assert "\\begin{proposition}" in (tmp_path / "proposition.tex").read_text()
