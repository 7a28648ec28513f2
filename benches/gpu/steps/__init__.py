"""The steps of a run, on the machine that has the card."""
