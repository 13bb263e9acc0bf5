"""XOR-AND graphs with few ANDs: starts, an annealer, and windows for wide networks."""
