"""What a run needs: settings, the tracker, results, worker processes and kernels' threads."""
