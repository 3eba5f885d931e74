"""Where work runs: threads, processes or a cluster, and the journal of solver runs."""
