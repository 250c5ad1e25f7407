"""Inter-laboratory comparisons of gas analysers."""
