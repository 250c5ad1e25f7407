"""What each test takes to be true of the bench, and the witnesses that can show it."""
