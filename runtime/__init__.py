"""What a run is made of: the board, tasks and their threads, the stopwatch, and the kernel decorators."""
