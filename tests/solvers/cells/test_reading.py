import json

import pytest

from shopwright.model import BadInput
from shopwright.solvers.cells.reading import read_cell
from shopwright.solvers.cells.supervision import supervise
from tests.solvers.cells.models import EXAMPLES, content, example, save, solve

TEXT = (EXAMPLES / "small_factory.json").read_text()


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ('"specifications"', '"specificatons"', "Did you mean 'specifications'"),
        ('["full", "3", "empty"]', '["full", "33", "empty"]', "B, transition 2: '33'.*mean '3'"),
        ('["full", "3", "empty"]', '["ful", "3", "empty"]', "B: .* into the state 'ful'.*'full'"),
        ('["busy", "2", "idle"]', '["busy", "2", "idel"]', "M1: .* out of the state 'idel'"),
        ('["full", "3", "empty"]', '["empty", "2", "empty"]', "to both 'full' and 'empty'"),
        (
            '["full", "3", "empty"]',
            '["full", "3"]',
            "specifications, entry 1, transitions, entry 2",
        ),
        ('"initial": "empty"', '"initial": "emty"', "B, initial: .*'emty'.*mean 'empty'"),
        ('"marked": ["empty"]', '"marked": ["Empty"]', "B, marked: .*mean 'empty'"),
        ('"duration": 10', '"duration": -1', "operations, entry 1, duration: -1"),
        ('"duration": 10', '"duration": NaN', "operations, entry 1, duration"),
        ('"duration": 10', '"duration": 10, "duration": 1', "'duration' stands twice"),
        ('"finish": "2"', '"finish": "3"', "finish: '3' must be uncontrollable"),
        ('[["1", "3"]]', '[["1", "4"]]', "products, P, recipe: '4' must be a command"),
        ('[["1", "3"]]', "[]", "products, entry 1, recipe: the list is empty"),
        ('"name": "M2"', '"name": "M1"', "'M1' stands 2 times"),
        ('"delays": [],', '"delays": []', "line 15, column 3"),
    ],
)
def test_a_mistake_is_named(tmp_path, right, wrong, message):
    assert right in TEXT
    (tmp_path / "model.json").write_text(TEXT.replace(right, wrong))
    with pytest.raises(BadInput, match=f"model.json.*{message}"):
        read_cell(tmp_path / "model.json")


def test_specifications_that_are_no_list_are_named_beside_a_gen_file_too(tmp_path):
    model = save(tmp_path, content("small_factory") | {"specifications": 5})
    with pytest.raises(BadInput, match=r"model\.json, specifications: 5 cannot be used"):
        read_cell(model, [tmp_path / "buffer.gen"])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_model_as_windows_saves_it_with_numbers_for_events(tmp_path, encoding):
    (tmp_path / "model.json").write_text(TEXT.replace('"3"', "3"), encoding, newline="\r\n")
    assert read_cell(tmp_path / "model.json") == example("small_factory").model


M1 = """
<Generator> "M1" % The older form, with the name first.
<Alphabet> "1" +C+ "2" </Alphabet>
<States> "idle" 2 </States>
<TransRel>
"idle" "1" 2
2 "2" 1
</TransRel>
<InitStates> "idle" </InitStates> <MarkedStates> 1 </MarkedStates>
</Generator>
"""


def test_a_gen_file_can_stand_for_a_plant(tmp_path):
    (tmp_path / "M1.gen").write_text(M1)
    model = content("small_factory")
    model["plants"][0], model["events"] = "M1.gen", model["events"][2:]
    assert solve(read_cell(save(tmp_path, model)), P=2).makespan == 25


def test_an_event_of_the_alphabet_with_no_transition_is_forbidden(tmp_path):
    (tmp_path / "M1.gen").write_text(M1)
    rule = '<Generator><A>"2"</A><S>s</S><T></T><I>s</I><M>s</M></Generator>'
    (tmp_path / "never.gen").write_text(rule)
    supervisor = supervise(read_cell(tmp_path / "M1.gen", [tmp_path / "never.gen"])).supervisor
    assert (len(supervisor), supervisor.transitions) == (1, 0)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("</Generator>", "", "<Generator> is never closed"),
        ('2 "2" 1', '2 "2"', "each transition needs"),
        ('2 "2" 1', '2 "9" 1', "'9' is not in the alphabet"),
        ('<InitStates> "idle"', "<InitStates>", "0 initial states"),
        (" 2 </States>", "<Consecutive> 2 99999999999 </Consecutive></States>", "over 1,000,000"),
    ],
)
def test_a_damaged_gen_file_is_named(tmp_path, right, wrong, message):
    (tmp_path / "M1.gen").write_text(M1.replace(right, wrong))
    with pytest.raises(BadInput, match=f"M1.gen: .*{message}"):
        read_cell(tmp_path / "M1.gen")


@pytest.mark.parametrize("write", ["Write", "XWrite"])
@pytest.mark.parametrize("named", [True, False])
def test_what_libfaudes_writes_is_read(tmp_path, write, named):
    pytest.importorskip("faudes", reason="the peer libFAUDES is not installed")
    from tests.solvers.cells import peer

    model = example("transfer_line").model
    commands = {event.name for event in model.events if event.controllable}
    files = {"plants": [], "specifications": []}
    for table, names in files.items():
        for each in getattr(model, table):
            generator = peer.generator(each, commands)
            generator.StateNamesEnabled(named)
            names.append(f"{each.name}.gen")
            getattr(generator, write)(str(tmp_path / names[-1]))
    supervisor = supervise(read_cell(save(tmp_path, files))).supervisor
    assert (len(supervisor), supervisor.transitions) == (486, 1584)
    getattr(peer.synthesis(model)(), write)(str(tmp_path / "whole.gen"))
    assert len(read_cell(tmp_path / "whole.gen").plants[0].transitions) == 1584


def test_a_model_that_was_written_reads_back(tmp_path):
    model = example("fms").model
    assert read_cell(save(tmp_path, json.loads(model.model_dump_json()))) == model
