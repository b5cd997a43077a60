"""The command line. Commands import the engine only when they run, so that `--help` is quick."""

import io
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext

import typer

from hedgeroute.cli import closed_days, daily, deciding, planning, starting, week, what_if
from hedgeroute.cli.terminal import FAULT, REFUSED, notice, notice_once, signs_of_life
from hedgeroute.util.errors import InputError

app = typer.Typer(
    help="Vehicle routing with uncertain demands and times. With no command, the dashboard opens.",
    epilog="Exit status: 0 done; 1 a result was written but stops are unserved; 2 input refused.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.callback()(starting.version)
for _command in (
    starting.app,
    planning.solve,
    week.week,
    planning.evaluate,
    deciding.shortlist,
    deciding.stress,
    deciding.report,
    deciding.export,
    what_if.what_if,
    daily.replan,
    daily.close,
    closed_days.days,
    planning.check,
    deciding.replay,
    planning.stability,
    starting.template,
):
    app.command()(_command)


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs a command and returns its exit status."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if not arguments or arguments[0].startswith(("--port", "--no-browser")):
        arguments.insert(0, "app")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that the terminal cannot show
    notice_once.cache_clear()
    try:
        with nullcontext() if arguments[0] == "app" else signs_of_life():
            app(arguments, prog_name="hedgeroute")
    except SystemExit as ending:
        return int(ending.code or 0)
    except InputError as error:
        notice(f"Error: {error}")
        return REFUSED
    except Exception as error:  # Python's own status for this, 1, would mean unserved stops
        if os.environ.get("HEDGEROUTE_DEBUG") == "1":
            raise
        notice(f"Hedgeroute failed: {error!r}. Set HEDGEROUTE_DEBUG=1 to see where.")
        return FAULT
    return 0
