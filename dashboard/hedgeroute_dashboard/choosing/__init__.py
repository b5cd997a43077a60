"""The parts of the Explore and Compare pages."""
