"""The route pricer that steers the search. It may approximate: `models` has the last word."""
