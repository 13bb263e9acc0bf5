"""The solver-neutral model: what encoders write and backends read."""
