import ast

from support import ROOT

INSIDE = ROOT / "replayer" / "reference"
STORES = ("state", "objects")


def may_be_a_model(node):
    return ast.unparse(node) == "self" or "model" in ast.unparse(node).lower()


def test_nothing_outside_the_reference_touches_its_stores():
    sources = [path for folder in ("cli", "replayer", "tracer") for path in (ROOT / folder).rglob("*.py")]
    uses = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for path in sources
        if not path.is_relative_to(INSIDE)
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute) and node.attr in STORES and may_be_a_model(node.value)
    ]
    assert sources
    assert uses == []
