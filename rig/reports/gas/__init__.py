"""Reports on gas comparisons and calibrations."""
