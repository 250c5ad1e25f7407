"""Planning, checking and carrying out runs, by hand or from the queue."""
