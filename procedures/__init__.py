"""What each standard tells a technician to do, as pymeasure `Procedure` classes."""
