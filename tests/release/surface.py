"""What programs can reach: the public names, their arguments and members, and the commands' flags.

After a release, `python -m tests.release.surface > tests/release/COMMIT/surface.json` pins it.
"""

import inspect
import json

import typer.main
from pydantic import BaseModel

import hedgeroute
from hedgeroute.cli import app
from hedgeroute.problem import evidence


def _arguments(function):
    def default(parameter):
        value = parameter.default
        if value is parameter.empty:
            return "required"
        return repr(value) if isinstance(value, str | int | float | tuple | None) else "optional"

    return [[p.name, p.kind.name, default(p)] for p in inspect.signature(function).parameters.values()]


def _describe(thing):
    if not inspect.isclass(thing):
        return {"arguments": _arguments(thing)}
    foreign = {*dir(BaseModel), *dir(tuple), *dir(ValueError)}
    members = {name: getattr(thing, name) for name in dir(thing) if name[0] != "_" and name not in foreign}
    described = {"members": {n: _arguments(m) if inspect.isfunction(m) else [] for n, m in members.items()}}
    if issubclass(thing, BaseModel):
        described["fields"] = {name: field.is_required() for name, field in thing.model_fields.items()}
    elif not issubclass(thing, Exception):
        described["arguments"] = _arguments(thing)
    return described


def surface():
    names = {name: getattr(hedgeroute, name) for name in hedgeroute.__all__}
    names |= {f"problem.evidence.{name}": getattr(evidence, name) for name in ("combine", "discount")}
    commands = typer.main.get_command(app).commands
    return {
        "names": {name: _describe(thing) for name, thing in names.items()},
        "commands": {
            name: sorted(
                flag for p in command.params for flag in (*p.opts, *p.secondary_opts) if flag[0] == "-"
            )
            for name, command in commands.items()
        },
    }


if __name__ == "__main__":
    print(json.dumps(surface(), separators=(",", ":")))
