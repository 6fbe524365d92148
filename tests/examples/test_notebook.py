import nbformat
from nbclient import NotebookClient

from tests.docs.pages import CHECKOUT


def test_the_notebook_runs_in_jupyter_and_shows_what_it_makes(tmp_path, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    notebook = nbformat.read(CHECKOUT / "examples/notebook/planning.ipynb", as_version=4)
    for cell in notebook.cells:
        cell.source = cell.source.replace("seconds=2", "iterations=2000, workers=1")
    place = {"metadata": {"path": tmp_path}}
    NotebookClient(notebook, timeout=None, startup_timeout=600, resources=place).execute()
    outputs = [each for cell in notebook.cells for each in cell.get("outputs", ())]
    assert [each.text for each in outputs if each.get("name") == "stderr"] == []
    shown = [each.data for each in outputs if "data" in each]
    charts = [each for each in shown if "application/vnd.plotly.v1+json" in each]
    pages = " ".join(each.get("text/html", "") for each in shown if each not in charts)
    assert len(charts) == 2
    for text in ("6 orders on 4 machines", "This plan is", "was picked", "+01:00"):
        assert text in pages
    assert max(len(each.get("text/plain", "")) for each in shown) < 5000
