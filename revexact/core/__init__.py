"""The mathematics alone: specs, gates, circuits, libraries, costs and simulation."""
