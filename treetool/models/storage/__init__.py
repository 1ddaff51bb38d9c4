"""The model file, and the checkpoints of long training runs."""
