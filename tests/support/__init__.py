"""Real parts for tests and benchmarks: a microphone, a serial port, a running daemon."""
