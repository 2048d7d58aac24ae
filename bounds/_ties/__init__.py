"""Bounds on a second goal, over the schedules that cost no more than the best."""
