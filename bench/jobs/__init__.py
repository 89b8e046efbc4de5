"""The jobs that run.py times, with their inputs and baselines."""
