"""One module for each part. Its `run` measures, checks the answers, and fills in a report."""
