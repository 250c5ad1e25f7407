"""The sequence and scenario files that a run is made from, and the files that airrig writes."""
