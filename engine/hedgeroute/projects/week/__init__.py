"""The week in a project, above its days."""
