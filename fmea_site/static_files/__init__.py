"""Static files, fingerprinted and compressed in memory, so that there is no collectstatic step and nothing to write."""
