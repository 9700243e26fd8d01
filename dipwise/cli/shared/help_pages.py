"""Help pages in the user's words: commands by task, and values by what they are."""

from itertools import groupby
from typing import Any

from typer.core import TyperCommand, TyperGroup

_VALUE_NAMES = {"int": "N", "float": "NUMBER", "path": "FILE"}


class CommandsByTask(TyperGroup):
    """Lists commands under their panels without rich too, which is slow to load."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _name_values(self.get_params(ctx), ctx)
        super().format_help(ctx, formatter)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        commands: dict[str, Any] = dict(self.commands)
        for task, names in groupby(commands, lambda name: commands[name].rich_help_panel):
            with formatter.section(task):
                formatter.write_dl([(n.ljust(width), commands[n].short_help) for n in names])


class PlainValues(TyperCommand):
    """Names each option's value, where typer would show its Python type."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _name_values(self.get_params(ctx), ctx)
        super().format_help(ctx, formatter)


def _name_values(parameters: list[Any], ctx: Any) -> None:
    for each in parameters:
        if each.param_type_name == "argument" or each.is_flag:
            each.display_type_rich = lambda ctx: None  # typer has no setting for this column
        elif each.metavar is None and hasattr(each, "display_type"):  # an old typer shows no types
            kind = each.display_type(ctx).lower()
            each.metavar = next(
                (name for word, name in _VALUE_NAMES.items() if word in kind), "NAME"
            )
