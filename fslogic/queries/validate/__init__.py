"""The verdict on a written structure. Start at `verdicts`."""
