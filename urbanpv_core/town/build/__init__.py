"""Making a town: the slow work, done once. `pipeline` runs the steps in order."""
