"""The main search and the front builder."""
