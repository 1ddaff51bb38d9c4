"""No number, however large or odd, gets a traceback from any option of any command."""

import click
import pytest

from treetool import cli

FILES = {
    "trees": "(S (NP (NNS owls)) (VP (VBP hunt)) (. .))\n" * 2,
    "text": "owls hunt\n",
    "grammar": "S -> N 'hunt'\nN -> 'owls'\n",
}
# What a command needs to reach its work, where that is not one file of trees.
ARGUMENTS = {
    **dict.fromkeys(["parse", "probability", "surprisal", "reestimate"], "grammar text -j1"),
    **dict.fromkeys(["eval", "evalb"], "trees trees"),
    "parse --beam": "grammar text -j1 --algorithm beam",
    "train": "trees -j1",
    "compare": "trees trees trees",
    "search": "NP trees",
    "split": "trees -o parts",
    "grammar sample": "grammar",
}
ENDLESS = ["grammar sample --count"]  # it writes as many as it is asked for


def commands(group=cli.treetool, above=""):
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        if isinstance(command, click.Group):
            yield from commands(command, f"{name} ")
        else:
            yield above + name, command


OPTIONS = [
    (name, option.opts[-1])
    for name, command in commands()
    for option in command.params
    if isinstance(option.type, click.types.IntParamType | click.types.FloatParamType)
]


@pytest.mark.parametrize(("name", "flag"), OPTIONS)
def test_any_number_gets_an_answer_or_one_line(treetool, write, tmp_path, monkeypatch, name, flag):
    monkeypatch.chdir(tmp_path)
    for file, text in FILES.items():
        write(text, file)
    arguments = ARGUMENTS.get(f"{name} {flag}") or ARGUMENTS.get(name, "trees")
    call = f"{name} {arguments} {flag}".split()
    status, _, err = treetool(*call, "nan")
    assert (status, "'nan' is not a" in err) == (2, True)
    huge = [] if f"{name} {flag}" in ENDLESS else [2**31, 2**63 - 1, 10**20, 10**400]
    for number in [*huge, -(10**20), "inf"]:
        status, _, err = treetool(*call, number)
        assert status == 0 or err.count("\n") == 1
