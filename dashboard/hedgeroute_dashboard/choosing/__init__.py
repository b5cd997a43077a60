"""The parts of Solve and Compare with which a plan is chosen."""
