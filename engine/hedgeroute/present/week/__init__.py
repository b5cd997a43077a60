"""A week on the board and on paper."""
