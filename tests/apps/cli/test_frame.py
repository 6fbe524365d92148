import subprocess
import sys
from importlib.metadata import version

from tests.apps.cli.commands import LOG, TWO_LINES, shopwright, write_tables

TRACKING = {"prefect", "dvc", "mlflow"}
SLOW = {"pandas", "numpy", "numba", "ortools", "scipy", "duckdb", "pydantic", "plotly", "jinja2"}


def imported_by(*args):
    """The top-level packages that a command imports, in a process of its own."""
    command = [sys.executable, "-X", "importtime", "-m", "shopwright", *map(str, args)]
    ran = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ran.returncode == 0, ran.stderr[-2000:]
    names = {line.split("|")[-1].strip().split(".")[0] for line in ran.stderr.splitlines()}
    assert "typer" in names
    return names


def test_help_imports_nothing_slow():
    assert imported_by("--help") & (SLOW | TRACKING) == set()


def test_reading_a_document_does_not_import_pandas():
    code = "import sys, shopwright.tables.formats.documents; assert 'pandas' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_engines_commands_import_no_tracking(tmp_path, out):
    source = write_tables(tmp_path / "source", TWO_LINES | LOG)
    names = imported_by("learn", source, "--out", out)
    names |= imported_by("solve", source, "--out", out, "--report")
    names |= imported_by("check", source, out / "plan.csv")
    assert names & TRACKING == set()


def test_version():
    assert shopwright("--version").stdout == f"shopwright {version('shopwright')}\n"


def test_a_file_that_cannot_be_written_is_named_without_a_traceback(tables, out):
    (out / "plan.csv").mkdir(parents=True)
    ran = shopwright("solve", tables, "--out", out)
    assert ran.exit_code == 2
    assert f"Error: {out / 'plan.csv'}: " in ran.stderr
    assert [path.name for path in out.iterdir()] == ["plan.csv"]
