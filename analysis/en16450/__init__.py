"""EN 16450:2017: automated measuring systems for PM10 and PM2.5."""
