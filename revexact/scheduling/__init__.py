"""What runs for a problem, and the one scheduler that divides the time."""
