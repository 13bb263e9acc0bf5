"""revexact's own files: results, checkpoints and certificates."""
