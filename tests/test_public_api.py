"""What programs and scripts may rely on. public_api.toml lists it: it may grow, but not change."""

import inspect
import tomllib
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from pkgutil import resolve_name

import pytest
from typer.main import get_command

import shopwright
from shopwright.apps.cli import app
from shopwright.apps.web.app import create_app

PROMISED = tomllib.loads(Path(__file__).with_name("public_api.toml").read_text("utf-8"))
BY_NAME_ONLY = "*"


def parameters(function):
    """As in a signature, such as `["plant", "*", "seed=0"]`."""
    by_place, by_name = [], []
    for name, each in inspect.signature(function).parameters.items():
        spelt = name if each.default is each.empty else f"{name}={each.default!r}"
        if name != "self":
            (by_name if each.kind is each.KEYWORD_ONLY else by_place).append(spelt)
    return [*by_place, BY_NAME_ONLY, *by_name] if by_name else by_place


def attributes(kind):
    names = {*dir(kind), *(field.name for field in (fields(kind) if is_dataclass(kind) else ()))}
    return sorted(name for name in names if not name.startswith("_"))


def usage(command):
    """Its arguments and flags, in the same form. A `=` marks those that may be left out."""
    arguments, flags = [], []
    for each in get_command(app).commands[command].params:
        words = [name + "=" * (not each.required) for name in (*each.opts, *each.secondary_opts)]
        (flags if each.param_type_name == "option" else arguments).extend(words)
    return [*arguments, BY_NAME_ONLY, *flags]


@cache
def openapi():
    return create_app(Path(__file__).parents[1]).openapi()


def exchange(route):
    """What a route takes, in the same form, and then the fields of its answer, after `->`."""
    method, path = route.split()
    operation = openapi()["paths"][path][method.lower()]
    takes = {each["name"]: each["required"] for each in operation.get("parameters", ())}
    takes |= fields_of(operation.get("requestBody", {}))
    answer = next(each for code, each in operation["responses"].items() if code.startswith("2"))
    spelt = [name + "=" * (not required) for name, required in takes.items()]
    return [BY_NAME_ONLY, *spelt, *(f"->{name}=" for name in fields_of(answer))]


def fields_of(message):
    """By field of a JSON object, or of those in a list: whether it is required."""
    schema = message.get("content", {}).get("application/json", {}).get("schema", {})
    name = schema.get("items", schema).get("$ref", "").rpartition("/")[2]
    schema = openapi()["components"]["schemas"].get(name, {})
    return {each: each in schema.get("required", ()) for each in schema.get("properties", ())}


def broken(promised, today):
    """What has gone, moved or changed its default, and what is new but cannot be left out."""
    places = promised[: promised.index(BY_NAME_ONLY)] if BY_NAME_ONLY in promised else promised
    moved = [each for place, each in enumerate(places) if today[place : place + 1] != [each]]
    gone = [each for each in promised[len(places) + 1 :] if each not in today]
    needed = [each for each in today if "=" not in each and each not in (*promised, BY_NAME_ONLY)]
    return moved + gone + needed


@pytest.mark.parametrize(
    ("today", "faults"),
    [
        ("a b=1 * c=2", []),
        ("a b=1 d=3 * e=4 c=2", []),
        ("a d=3 b=1 * c=2", ["b=1"]),
        ("a * b=1 c=2", ["b=1"]),
        ("a b=1 * c=3", ["c=2"]),
        ("a b=1 * c=2 d", ["d"]),
    ],
)
def test_only_an_addition_that_may_be_left_out_keeps_a_promise(today, faults):
    assert broken(["a", "b=1", "*", "c=2"], today.split()) == faults


@pytest.mark.parametrize("name", PROMISED["calls"])
def test_a_call_takes_what_it_took(name):
    assert broken(PROMISED["calls"][name], parameters(resolve_name(name))) == []


@pytest.mark.parametrize("name", PROMISED["results"])
def test_a_result_has_what_it_had(name):
    assert set(PROMISED["results"][name]) <= set(attributes(resolve_name(name)))


@pytest.mark.parametrize("name", PROMISED["commands"])
def test_a_command_takes_what_it_took(name):
    assert broken(PROMISED["commands"][name], usage(name)) == []


@pytest.mark.parametrize("route", PROMISED["routes"])
def test_a_route_takes_and_gives_what_it_did(route):
    assert broken(PROMISED["routes"][route], exchange(route)) == []


@pytest.mark.parametrize("module", PROMISED["exports"])
def test_a_package_exports_what_it_did(module):
    package = resolve_name(module)
    assert set(PROMISED["exports"][module]) <= set(package.__all__)
    assert [name for name in package.__all__ if not hasattr(package, name)] == []


def test_each_failure_keeps_its_exit_code():
    failures = {name: getattr(shopwright, name) for name in PROMISED["exit_codes"]}
    assert {name: each.exit_code for name, each in failures.items()} == PROMISED["exit_codes"]
    assert all(issubclass(each, shopwright.ShopwrightError) for each in failures.values())


@pytest.mark.parametrize("table", PROMISED["choices"])
def test_every_objective_and_method_is_still_known(table):
    assert set(PROMISED["choices"][table]) <= set(resolve_name(table))


def test_an_alias_is_the_module_that_it_stands_for():
    from shopwright.replan.repair import Repaired as promised

    from shopwright.solvers.repair.repair import Repaired

    assert promised is Repaired
    assert Repaired.__module__ == resolve_name("shopwright.replan.repair").__name__
