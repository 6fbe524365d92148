import os
import subprocess
import sys
from pathlib import Path

import pytest

from shopwright.model import BadInput
from shopwright.tables import read_settings
from shopwright.tasks import NO_TELEMETRY
from shopwright.tasks.layout import TOOLING, create_plant, locate_plant

CHECKOUT = Path(__file__).parents[2]


def test_a_new_plant_has_settings_that_read_and_the_checkout_s_dvc_files(tmp_path):
    create_plant(tmp_path)
    assert read_settings(locate_plant(tmp_path)).start is not None
    for name in TOOLING:
        assert (tmp_path / name).read_text() == (CHECKOUT / name).read_text()


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "orders.csv").write_text("mine")
    (tmp_path / ".gitignore").write_text("mine")
    with pytest.raises(BadInput, match="already has files in data/"):
        create_plant(tmp_path, example=True)
    create_plant(tmp_path)
    with pytest.raises(BadInput, match="already has files in params/"):
        create_plant(tmp_path)
    assert (tmp_path / "data" / "orders.csv").read_text() == "mine"
    assert (tmp_path / ".gitignore").read_text() == "mine"


def test_a_folder_that_is_no_plant_is_refused_and_left_empty(tmp_path):
    with pytest.raises(BadInput, match="shopwright init"):
        locate_plant(tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_telemetry_is_off_before_any_of_the_three_is_imported():
    script = (
        "import os, sys, shopwright.flows\n"
        "assert not {'prefect', 'dvc', 'mlflow'} & set(sys.modules)\n"
        "print(os.environ['DO_NOT_TRACK'], os.environ['MLFLOW_DISABLE_TELEMETRY'])"
    )
    bare = {name: value for name, value in os.environ.items() if name not in NO_TELEMETRY}
    assert subprocess.check_output([sys.executable, "-c", script], env=bare) == b"1 true\n"


def test_a_warning_of_the_engine_is_heard_though_prefect_is_silenced():
    script = (
        "import logging, shopwright.tasks, prefect.logging.configuration as prefect;"
        "prefect.setup_logging(); logging.getLogger('shopwright.live.floor').warning('It is down.')"
    )
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert ran.stderr == "It is down.\n"
