"""MLflow and Prefect servers that answer, but refuse a part of what they are asked."""

import os
import sys
from types import SimpleNamespace

import pytest
from mlflow import MlflowClient
from mlflow.exceptions import MlflowException
from prefect.client.orchestration import get_client
from prefect.settings import PREFECT_API_URL, temporary_settings

from shopwright.flows import nightly
from shopwright.model import BadInput, ShopwrightError
from shopwright.tasks import mlruns
from shopwright.tasks.server import prefect_server
from shopwright.tasks.tracking import tracked_run
from tests.flows import servers
from tests.flows.plants import audit, latest, run, set_up, tracked


def statuses(plant, flow="recipe"):
    return [kept.info.status for kept in tracked(plant, flow=flow)]


@pytest.mark.parametrize("store", ["s3", "proxy"])
def test_a_run_ends_well_though_the_artefact_store_fails(plant, store, monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "boto3", None)
    with servers.gate(lambda path: 413) as address:
        root, reason = {
            "s3": ("s3://plans", "boto3 is not installed"),
            "proxy": (f"{address}/api/2.0/mlflow-artifacts/artifacts", "HTTP 413"),
        }[store]
        mlruns.plant_client(plant).create_experiment("shopwright-recipe", root)
        with tracked_run(plant, "shopwright-recipe", "first") as first:
            first.artefacts(latest(plant))
            first.log(metrics={"wear": 2})
    [kept] = tracked(plant, flow="recipe")
    assert (kept.info.status, kept.data.metrics) == ("FINISHED", {"wear": 2})
    assert kept.data.tags["artefacts"] == "failed"
    assert f"did not take this run's files ({reason})" in caplog.text


def test_a_refused_value_costs_nothing_else_and_is_told_once(plant, caplog):
    with tracked_run(plant, "shopwright-recipe", "first") as first:
        for seed in range(3):
            first.log(parameters={"seed": seed})  # MLflow lets no parameter change.
        first.log(metrics={"wear": 2})
    [kept] = tracked(plant, flow="recipe")
    assert (kept.info.status, kept.data.metrics) == ("FINISHED", {"wear": 2})
    assert caplog.text.count("MLflow failed") == 1


def test_a_run_that_lost_mlflow_is_ended_by_the_next_as_it_really_ended(plant):
    with tracked_run(plant, "shopwright-recipe", "good") as good:
        good.client = None
    assert statuses(plant) == ["RUNNING"]
    with pytest.raises(BadInput), tracked_run(plant, "shopwright-recipe", "bad") as bad:
        bad.client = None
        raise BadInput("No orders.")
    with tracked_run(plant, "shopwright-recipe", "next"):
        assert statuses(plant) == ["RUNNING", "FAILED", "FINISHED"]
    assert tracked(plant, flow="recipe")[1].data.tags["cause"] == "No orders."


@pytest.mark.parametrize("call", ["get_experiment_by_name", "create_run"])
def test_a_run_that_the_server_refuses_is_tracked_in_the_plant(
    plant, call, tmp_path, monkeypatch, caplog
):
    shared, allowed = tmp_path / "shared.db", getattr(MlflowClient, call)
    shared.write_bytes(mlruns.database(plant).read_bytes())

    def refusing(client, *arguments, **options):
        if "shared.db" in client.tracking_uri:
            raise MlflowException.invalid_parameter_value("That name is not yours.")
        return allowed(client, *arguments, **options)

    monkeypatch.setattr(MlflowClient, call, refusing)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{shared}")
    run(plant)
    assert "refuses a run in the experiment shopwright-plan" in caplog.text
    assert statuses(plant, "plan") == ["FINISHED", "FINISHED"]
    assert any("MLflow holds the same" in line for line in audit(plant)["verified"])


def test_with_wrong_credentials_a_run_gets_a_local_server_and_a_schedule_is_refused(
    monkeypatch, caplog
):
    """Like Prefect, the gate lets anybody check its health."""
    monkeypatch.setenv("PREFECT_SERVER_API_AUTH_STRING", "meant:for-the-shared-server")
    with (
        servers.gate(lambda path: 200 if path.endswith("/health") else 401) as address,
        temporary_settings({PREFECT_API_URL: f"{address}/api"}),
    ):
        monkeypatch.setenv("PREFECT_API_URL", f"{address}/api")
        with pytest.raises(BadInput, match="credentials"), prefect_server(scheduling=True):
            pass
        with prefect_server() as shared, get_client(sync_client=True) as client:
            assert not shared and client.read_flows() == []
    assert "refuses the credentials" in caplog.text


def test_a_server_that_only_a_profile_names_is_used(tmp_path, monkeypatch):
    url, profiles = os.environ["PREFECT_API_URL"], tmp_path / "profiles.toml"
    profiles.write_text(f'active = "works"\n[profiles.works]\nPREFECT_API_URL = "{url}"\n')
    monkeypatch.setenv("PREFECT_PROFILES_PATH", str(profiles))
    monkeypatch.delenv("PREFECT_API_URL")
    with prefect_server() as shared:
        assert shared and PREFECT_API_URL.value() == os.environ["PREFECT_API_URL"] == url


@pytest.fixture
def polled(plant, monkeypatch):
    """Serves a schedule, and gives the webhook's messages. The nth poll meets the nth status."""

    def serve(statuses, shared):
        def answer(path):
            """The tests' server has no scheduler, so nothing is ever due."""
            return statuses[0] or (200 if path.endswith("get_scheduled_flow_runs") else None)

        def sleep(_):
            if len(statuses) == 1:
                raise KeyboardInterrupt
            del statuses[0]

        monkeypatch.setattr(nightly, "time", SimpleNamespace(sleep=sleep))
        monkeypatch.setattr(nightly.signal, "signal", lambda *_: None)
        with (
            servers.webhook() as (hook, messages),
            servers.gate(answer, os.environ["PREFECT_API_URL"].removesuffix("/api")) as address,
            temporary_settings({PREFECT_API_URL: f"{address}/api"}),
            pytest.raises(KeyboardInterrupt if shared else ShopwrightError),
        ):
            set_up(plant, webhook=hook)
            nightly.serve_nightly(plant, "0 2 * * *", "UTC", shared)
        return [message["status"] for message in messages]

    return serve


def test_a_schedule_outlasts_the_loss_of_a_shared_server_and_tells_of_it_once(polled, capsys):
    blip, outage = [502, 502], [502, 503, 502, 404]
    assert polled([None, *blip, None, *outage, None], shared=True) == ["schedule_stalled"]
    lost, back = capsys.readouterr().err.splitlines()
    assert "answers with HTTP 502" in lost and "is back" in back


def test_a_schedule_that_loses_its_own_server_fails_and_tells_of_it(polled):
    assert polled([None, 500, 500, 500], shared=False) == ["failed"]
