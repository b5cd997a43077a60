"""The pages. Each has a `show()`, and reads top to bottom as the user's steps."""
