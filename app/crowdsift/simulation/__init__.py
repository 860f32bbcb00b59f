"""Internal. Scenarios, simulated and replayed crowds, and scoring against a truth."""
