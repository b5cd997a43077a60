"""Maps, charts, reports and exports."""
