"""The package's own structure."""

import ast
import graphlib
from pathlib import Path

import trueorbit


def test_its_modules_import_one_another_in_no_circle():
    """Even for type checkers."""
    imports = {
        file.stem: {
            node.module or alias.name
            for node in ast.walk(ast.parse(file.read_text()))
            if isinstance(node, ast.ImportFrom) and node.level == 1
            for alias in node.names
        }
        for file in Path(trueorbit.__file__).parent.glob("*.py")
    }
    order = list(graphlib.TopologicalSorter(imports).static_order())
    assert order.index("_stream") < order.index("_job") < order.index("_client")
