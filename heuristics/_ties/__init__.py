"""The search for a second goal, among the schedules that cost no more than the best."""
