"""No two classes share a name, and no module imports itself by way of others."""

import ast
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import treetool

PACKAGE = Path(treetool.__file__).parent
PATHS = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def statements(node):
    """All that can run, inside functions too: not what only a type checker reads."""
    for child in ast.iter_child_nodes(node):
        checked_only = isinstance(child, ast.If) and ast.unparse(child.test) == "TYPE_CHECKING"
        if not checked_only and not isinstance(child, ast.expr):
            yield child
            yield from statements(child)


MODULES = {name: list(statements(ast.parse(path.read_bytes()))) for name, path in PATHS.items()}


def imported(node):
    if isinstance(node, ast.ImportFrom):
        names = [f"{node.module}.{alias.name}" for alias in node.names]
        return [name if name in MODULES else node.module for name in names]
    return [alias.name for alias in node.names] if isinstance(node, ast.Import) else []


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for module, nodes in MODULES.items():
        for node in nodes:
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(module)
    assert not {name: modules for name, modules in homes.items() if len(modules) > 1}


def test_there_is_no_import_cycle():
    graph = {
        module: {name for node in nodes for name in imported(node) if name in MODULES}
        for module, nodes in MODULES.items()
    }
    assert graph["treetool.cli.draw"] >= {"treetool.cli.options", "treetool.trees.drawing"}
    TopologicalSorter(graph).prepare()  # which raises CycleError with the modules
