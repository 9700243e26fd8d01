"""What a program can rely on: the public names with their arguments, and the commands' flags.

At a release, `python tests/inputs/public_api.py > tests/stored/api-VERSION.json` records them.
"""

import dataclasses
import inspect
import json

import typer

import dipwise
from dipwise.cli.app import app


def arguments(function):
    """Return each argument's place if it may be given by position, and whether it is required."""
    return {
        name: [
            None if each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD) else place,
            each.default is each.empty and each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL),
        ]
        for place, (name, each) in enumerate(inspect.signature(function).parameters.items())
    }


def names():
    found = {}
    for name in dipwise.__all__:
        thing = getattr(dipwise, name)
        is_error = inspect.isclass(thing) and issubclass(thing, Exception)
        found[name] = arguments(thing) if callable(thing) and not is_error else {}
        if dataclasses.is_dataclass(thing):
            found |= {f"{name}.{field.name}": {} for field in dataclasses.fields(thing)}
        for member, value in vars(thing).items() if inspect.isclass(thing) else ():
            if not member.startswith("_") or member in ("__len__", "__iter__", "__getitem__"):
                found[f"{name}.{member}"] = arguments(value) if inspect.isfunction(value) else {}
    return found


def commands():
    found = {}
    for name, command in typer.main.get_command(app).commands.items():
        own = found[f"dipwise {name}"] = {}
        positional = [each for each in command.params if each.param_type_name == "argument"]
        for place, each in enumerate(positional):
            own[f"argument {place + 1}"] = [place, each.required]
        for each in (each for each in command.params if each not in positional):
            own |= {flag: [None, each.required] for flag in (*each.opts, *each.secondary_opts)}
    return found


if __name__ == "__main__":
    lines = (f"{json.dumps(k)}: {json.dumps(v)}" for k, v in (names() | commands()).items())
    print("{\n" + ",\n".join(lines) + "\n}")
