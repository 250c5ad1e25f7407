"""The procedures of gas comparisons and calibrations."""
