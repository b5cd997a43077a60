"""What is to be planned: stops, fleet, travel and uncertain numbers."""
