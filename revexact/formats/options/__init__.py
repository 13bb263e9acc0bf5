"""Files that an option names: couplings, weights and settings in TOML."""
