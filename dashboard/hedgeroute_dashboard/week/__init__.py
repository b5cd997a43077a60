"""The week: where it is planned, its strip of days, and its own view of the board."""
