"""The table of codes in docs/findings.md is the program's."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def literals(node, assigned):
    """The texts that an argument can be."""
    match node:
        case ast.Constant(str(text)):
            return [text]
        case ast.IfExp():
            return literals(node.body, assigned) + literals(node.orelse, assigned)
        case ast.Name(name) if name in assigned:
            return [text for value in assigned[name] for text in literals(value, {})]
    return []


def codes_in(source):
    nodes = list(ast.walk(ast.parse(source)))
    assigned = {}
    for node in nodes:
        if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name):
            assigned.setdefault(node.targets[0].id, []).append(node.value)
    for call in (node for node in nodes if isinstance(node, ast.Call) and node.args):
        name = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
        texts = [literals(argument, assigned) for argument in call.args]
        if name in ("Problem", "note"):
            yield from ((code, name.lower()) for code in texts[0])
        elif name in ("Finding", "finding") and len(texts) > 2:
            codes, severities = texts[name == "Finding" :][:2]
            yield from ((code, severity) for code in codes for severity in severities)


def test_the_docs_list_every_code_with_its_severity_and_no_other():
    sources = [
        path for package in ("verification", "flows") for path in (ROOT / package).rglob("*.py")
    ]
    used = {pair for path in sources for pair in codes_in(path.read_text("utf-8"))}
    page = (ROOT / "docs/findings.md").read_text("utf-8")
    assert set(re.findall(r"^\| `(\w+)` \| (review|note|problem) \|", page, re.MULTILINE)) == used
