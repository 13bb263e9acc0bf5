"""The drivers: bounds, deepening, time limits and the choice of engine."""
