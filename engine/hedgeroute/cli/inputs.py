"""From a command's arguments to a problem and its settings."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hedgeroute.cli.options import PRICING, PROBLEM, SEARCH, flag_of, given
from hedgeroute.cli.terminal import notice_once
from hedgeroute.errors import InputError
from hedgeroute.problem.problem import Problem
from hedgeroute.result import Result
from hedgeroute.settings import Settings

_SAMPLE = "sample:"
_RESULT_MARK = re.compile(rb'"format"\s*:\s*"hedgeroute-result"')


def problem_from(source: Path, values: Mapping[str, Any]) -> Problem:
    """From a customer file, from `sample:KEY`, or the one that a result file holds."""
    options = given(values, PROBLEM)
    if is_result(source):
        if options:
            flags = ", ".join(flag_of(name, PROBLEM[name]) for name in options)
            raise InputError(
                f"{source} is a result and holds its whole problem. To use {flags}, give the customer file."
            )
        return Result.load(source).problem

    from hedgeroute.intake.read import read_problem
    from hedgeroute.intake.samples import load_sample

    if str(source).startswith(_SAMPLE):
        return load_sample(str(source).removeprefix(_SAMPLE), on_notice=notice_once, **options)[0]
    return read_problem(source, on_notice=notice_once, **options)


def settings_from(values: Mapping[str, Any]) -> Settings:
    options = PRICING | SEARCH
    fields = given(values, options)
    if fields.get("max_load", "").lower() == "none":
        fields["max_load"] = None
    try:
        return Settings(**fields)
    except InputError as error:
        message = str(error)
        for name, option in options.items():
            field = rf"(^|; ){name.replace('_', ' ')}( > \d+)?:"
            message = re.sub(field, rf"\1{flag_of(name, option)} {option.metavar}:", message)
        raise InputError(message) from None


def is_result(source: Path) -> bool:
    try:
        if not source.is_file():  # a pipe can be read only once
            return False
        with source.open("rb") as file:
            return bool(_RESULT_MARK.search(file.read(200)))
    except OSError:
        return False
