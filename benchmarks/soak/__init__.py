"""A long rehearsal on JACK, and what its recording shows: python -m benchmarks.soak [MINUTES]"""
