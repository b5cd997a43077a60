"""Tables on standard output, everything else on standard error, and the files named by `--out`."""

import errno
import os
import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache, partial
from itertools import zip_longest
from pathlib import Path

from hedgeroute.util.errors import InputError
from hedgeroute.util.files import NotWritten, patiently, try_writing_in
from hedgeroute.util.stages import current_stage
from hedgeroute.util.text import one_line

UNSERVED, REFUSED, FAULT = 1, 2, 3
_PATIENCE_SECONDS = 4.0
_WIDEST_CELL = 60

# Set while something else, such as a bar, shows that the command is alive.
shows_own_progress = threading.Event()
_has_spoken = threading.Event()


@contextmanager
def signs_of_life() -> Iterator[None]:
    """Says how far the command has got, whenever it has been silent for some seconds."""
    began, is_over = time.monotonic(), threading.Event()

    def watch() -> None:
        while not is_over.wait(_PATIENCE_SECONDS):
            if not (_has_spoken.is_set() or shows_own_progress.is_set()):
                notice(f"{current_stage() or 'Still working'} ({time.monotonic() - began:.0f} s so far)")
            _has_spoken.clear()

    _has_spoken.clear()
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        is_over.set()


def notice(message: str) -> None:
    _has_spoken.set()
    print(*map(one_line, message.split("\n")), sep="\n", file=sys.stderr, flush=True)


@cache
def notice_once(message: str) -> None:
    """For what both a reader and a solver may say. `main` starts each command afresh."""
    notice(message)


def say(lines: Iterable[str]) -> None:
    try:
        print(*map(_printable, lines), sep="\n", flush=True)
    except OSError as error:  # as with `| head`: the files are written all the same
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows reports a closed pipe as the second
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _printable(text: str) -> str:
    """Output that is sent to a file on Windows has a code page with no arrow."""
    has_arrow = "→".encode(sys.stdout.encoding or "utf-8", "ignore")
    return one_line(text if has_arrow else text.replace("→", "->"))


def table(rows: Sequence[Mapping[str, str]]) -> None:
    """The same whatever the terminal's width. Columns with nothing in them are left out, and long cells wrap."""
    from rich.cells import cell_len

    names = [name for name in dict.fromkeys(n for row in rows for n in row) if any(r.get(name) for r in rows)]
    cells = [names, *([row.get(name, "") for name in names] for row in rows)]
    lines = [line for row in cells for line in zip_longest(*map(_wrapped, row), fillvalue="")]
    columns = []
    for name, column in zip(names, zip(*lines, strict=True), strict=True):
        width = max(map(cell_len, column))
        is_figure = all(row[name].removeprefix("under ")[0].isdigit() for row in rows if row.get(name))
        padded = ((" " * (width - cell_len(cell)), cell) for cell in column)
        columns.append([gap + cell if is_figure else cell + gap for gap, cell in padded])
    say("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def _wrapped(cell: str) -> list[str]:
    from rich.cells import cell_len
    from rich.console import Console
    from rich.text import Text

    if cell_len(cell := _printable(cell)) <= _WIDEST_CELL:
        return [cell]
    return [line.plain.rstrip() for line in Text(cell).wrap(Console(), _WIDEST_CELL)]


def save_or_set_aside(save: Callable[[Path], object], out: Path) -> None:
    """For long work, whose file may have been opened in another program since it was checked."""
    try:
        save(out)
    except NotWritten as refusal:
        spare = out.with_stem(f"{out.stem}-{uuid.uuid4().hex[:6]}")
        with suppress(NotWritten):
            save(spare)
            raise InputError(f"{refusal} It was written to {spare} instead.") from None
        raise


def check_writable(out: Path | None, *inputs: object) -> None:
    """Refuses before any work is done, and never lets an output replace one of the `inputs`."""
    if out is None:
        return
    _check_folder(out)
    if out.is_file():
        _check_replaceable(out, [path for path in inputs if isinstance(path, Path)])


def _check_folder(out: Path) -> None:
    try:
        if out.is_dir():
            raise InputError(f"Cannot write {out}: it is a folder. Name a file.")
        if not out.exists():  # by its own name, as Windows forbids some
            out.resolve().open("xb").close()
            patiently(out.resolve().unlink)
        elif out.is_file():
            try_writing_in(out.resolve().parent)
        if out.exists() and not os.access(out, os.W_OK):
            raise InputError(f"Cannot write {out}: it is read-only.")
    except FileNotFoundError:
        raise InputError(f"Cannot write {out}: the folder {out.parent} does not exist.") from None
    except OSError as error:
        raise InputError(f"Cannot write {out}: {error.strerror}.") from None


def _check_replaceable(out: Path, inputs: Sequence[Path]) -> None:
    from hedgeroute.projects.opening import file_and_day, kind_of

    try:
        patiently(partial(out.open, "ab")).close()
    except OSError as error:
        raise InputError(f"Cannot write {out}: {error.strerror}. Is it open in another program?") from None
    if kind_of(out) == "project":
        raise InputError(f"Cannot write {out}: it is a project, which would be lost. Choose another name.")
    if any(os.path.exists(path) and out.samefile(path) for path, _ in map(file_and_day, inputs)):
        raise InputError(f"Cannot write {out}: it is also an input. Choose another name for --out.")
