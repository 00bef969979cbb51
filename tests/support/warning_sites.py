"""Finds the text of the warnings in the source, without running it."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
SOURCES = [path for folder in ("transecta", "workers") for path in sorted((ROOT / folder).rglob("*.py"))]
WARNINGS = re.compile(r"(warnings?|notes|doubts)$")
NOT_WARNINGS = re.compile(r"methods|conclusion|describe")


def text_of(node, names=None):
    """All the literal text of an expression, with that of the `names` that it uses."""
    if isinstance(node, ast.Constant):
        return node.value if isinstance(node.value, str) else ""
    if isinstance(node, ast.Name) and names and node.id in names:
        others = {name: values for name, values in names.items() if name != node.id}
        return "".join(text_of(value, others) for value in names[node.id])
    text = "".join(text_of(child, names) for child in ast.iter_child_nodes(node))
    return f"{{{text}}}" if isinstance(node, ast.FormattedValue) else text


def target(assignment):
    return assignment.targets[0] if isinstance(assignment, ast.Assign) else assignment.target


def assigned(nodes):
    names = {}
    for node in nodes:
        if isinstance(node, ast.Assign | ast.AugAssign):
            for name in ast.walk(target(node)):
                if isinstance(name, ast.Name):
                    names.setdefault(name.id, []).append(node.value)
    return names


def sentences(node):
    """The texts that an expression gives as they stand, one by one."""
    if isinstance(node, ast.Constant | ast.JoinedStr | ast.Name) or (
        isinstance(node, ast.BinOp) and isinstance(node.left, ast.Constant | ast.JoinedStr)
    ):
        yield node
    elif isinstance(node, ast.IfExp):
        yield from (*sentences(node.body), *sentences(node.orelse))
    elif isinstance(node, ast.ListComp | ast.GeneratorExp):
        yield from sentences(node.elt)
    elif isinstance(node, ast.List | ast.Tuple | ast.Starred | ast.BinOp):
        for child in ast.iter_child_nodes(node):
            yield from sentences(child)


def warned(function):
    """What a function yields, reports to a reader's findings, or puts among warnings."""
    gives_warnings = WARNINGS.search(function.name)
    for node in ast.walk(function):
        if isinstance(node, ast.Yield | ast.YieldFrom) or (isinstance(node, ast.Return) and gives_warnings):
            yield node.value
        elif isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            adds = node.func.attr in ("append", "extend")
            if node.func.attr in ("warn", "alert") or (
                adds and (gives_warnings or WARNINGS.search(ast.unparse(node.func.value)))
            ):
                yield from node.args
        elif isinstance(node, ast.keyword | ast.Assign | ast.AugAssign):
            name = node.arg or "" if isinstance(node, ast.keyword) else ast.unparse(target(node))
            if WARNINGS.search(name):
                yield node.value


def warning_sites(source):
    """The line and the literal text of each warning in a module."""
    tree = ast.parse(source)
    for function in ast.walk(tree):
        if isinstance(function, ast.FunctionDef) and not NOT_WARNINGS.search(function.name):
            for node in (one for value in warned(function) for one in sentences(value)):
                text = text_of(node, assigned(tree.body) | assigned(ast.walk(function)))
                if len(text.split()) >= 4 and re.search(r"\.(\W|$)", text):
                    yield node.lineno, text
