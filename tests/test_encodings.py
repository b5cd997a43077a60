"""Text is read and written in a named encoding, since the default on Windows is not UTF-8.

Ruff's rule for this sees only the paths whose type it can tell.
"""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
_ENCODING_AT = {"read_text": 0, "write_text": 1}


def lacks_encoding(call):
    if any(keyword.arg == "encoding" for keyword in call.keywords):
        return False
    method = getattr(call.func, "attr", None)
    if method in _ENCODING_AT:
        return len(call.args) == _ENCODING_AT[method]
    if getattr(call.func, "id", None) == "open":
        modes = call.args[1:2]
    elif method == "open":
        modes = call.args[:1]
    else:
        return False
    mode = getattr(modes[0], "value", None) if modes else "r"
    return isinstance(mode, str) and set(mode) <= set("rwaxt+")


def faults(source):
    return [
        node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call) and lacks_encoding(node)
    ]


@pytest.mark.parametrize("call", ["p.read_text()", "p.write_text(t)", "open(p)", "open(p, 'w')", "p.open()"])
def test_a_call_without_an_encoding_is_found(call):
    assert faults(call)


def test_every_file_names_its_encodings():
    files = [file for top in ("engine", "dashboard", "tests") for file in (ROOT / top).rglob("*.py")]
    sources = {file: file.read_text("utf-8") for file in files}
    suspects = {file: text for file, text in sources.items() if "_text(" in text or "open(" in text}
    assert [f"{file}:{call.lineno}" for file, text in suspects.items() for call in faults(text)] == []
