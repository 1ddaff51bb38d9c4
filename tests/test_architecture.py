"""Imports point down the layers, and only the command line prints or exits."""

import ast
from pathlib import Path

import pytest

import treetool

PACKAGE = Path(treetool.__file__).parent
# From the top down. The modules outside these packages are the ground that all of them stand on.
LAYERS = [
    "cli",
    "plugins",
    "analysis",
    "questions",
    "enriching",
    "models",
    "parsing",
    "decoding",
    "grammar",
    "scoring",
    "text",
    "trees",
    "workers",
]
GROUND = len(LAYERS)
MODULES = [
    path.relative_to(PACKAGE) for path in sorted(PACKAGE.rglob("*.py")) if path.stem != "__main__"
]


def depth(name):
    return LAYERS.index(name) if name in LAYERS else GROUND


def nodes(module):
    return ast.walk(ast.parse((PACKAGE / module).read_text(encoding="utf-8")))


def imports(module):
    """The dotted names that a module imports anywhere in its text."""
    for node in nodes(module):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = ["treetool", *module.parts][: -node.level] if node.level else []
            for alias in node.names:
                yield ".".join(filter(None, [*base, node.module, alias.name]))


def test_every_package_is_a_layer():
    assert {module.parts[0] for module in MODULES if len(module.parts) > 1} == set(LAYERS)


def test_imports_point_down():
    upward = [
        f"{module} imports {name}"
        for module in MODULES
        for name in imports(module)
        if name.startswith("treetool.") and depth(name.split(".")[1]) < depth(module.parts[0])
    ]
    assert not upward


@pytest.mark.parametrize("package", ["click", "tqdm"])
def test_only_the_command_line_talks_to_the_terminal(package):
    users = {
        module.parts[0]
        for module in MODULES
        if any(name.partition(".")[0] == package for name in imports(module))
    }
    assert users == {"cli"}


def test_the_library_neither_prints_nor_exits():
    calls = [
        f"{module}:{node.lineno}"
        for module in MODULES
        if module.parts[0] != "cli"
        for node in nodes(module)
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("print", "exit", "sys.exit")
    ]
    assert not calls
