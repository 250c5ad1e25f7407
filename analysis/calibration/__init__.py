"""Calibration curves (ISO 6143) and the uncertainty of diluted gases (ISO 6145-7)."""
