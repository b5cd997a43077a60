"""Where the samples' files are: in the wheel, or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel holds the samples inside the package; a checkout has them at its top level.
FOLDER = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parents[1] / "data"
MADE_UP_TOWN = FOLDER / "hedgeford.osm.pbf"
