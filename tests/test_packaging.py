"""A built wheel holds the whole product, and finds its own files away from the checkout."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

import hedgeroute

ROOT = Path(__file__).resolve().parents[1]
HOMES = {"engine": "", "dashboard": "", "data": "hedgeroute/data/"}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    (wheel,) = WheelBuilder(str(ROOT)).build(
        directory=str(tmp_path_factory.mktemp("wheel")), versions=["standard"]
    )
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
    return folder


def test_the_wheel_holds_every_source_asset_and_sample(installed):
    for top, home in HOMES.items():
        files = [
            file for file in (ROOT / top).rglob("*") if file.is_file() and "__pycache__" not in file.parts
        ]
        assert files and not [
            file for file in files if not (installed / home / file.relative_to(ROOT / top)).exists()
        ]
    assert {path.name for path in installed.iterdir() if path.suffix != ".dist-info"} == {
        "hedgeroute",
        "hedgeroute_dashboard",
    }
    assert "hedgeroute = hedgeroute.cli:main" in next(installed.glob("*/entry_points.txt")).read_text("utf-8")


def test_the_wheel_hands_over_a_sample_plan_from_another_folder(installed, tmp_path):
    script = """
import json, sys, hedgeroute as hr
problem, settings = hr.load_sample("waste")
plan = hr.Plan(id="p1", routes=[hr.Route(stops=[stop.id]) for stop in problem.stops[:2]])
hr.export(hr.Result(problem=problem, settings=settings, plans=[plan]), "p1", "sheets.html")
print(json.dumps([hr.__file__, "streamlit" in sys.modules]))
"""
    environment = os.environ | {"PYTHONPATH": str(installed)}
    output = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment)
    assert json.loads(output) == [str(installed / "hedgeroute" / "__init__.py"), False]
    assert "Route 2" in (tmp_path / "sheets.html").read_text("utf-8")


@pytest.mark.parametrize("name", hedgeroute.__all__)
def test_every_public_name_loads_and_is_in_the_manual(name):
    assert getattr(hedgeroute, name).__name__ == name
    assert f"`{name}" in (ROOT / "docs" / "api.md").read_text("utf-8")
