"""The published methods, selectable beside the main search. docs/solvers.md lists their departures."""
