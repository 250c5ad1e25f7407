"""The witnesses of the EN 16450 tests: what shows that each stimulus reached each monitor."""
