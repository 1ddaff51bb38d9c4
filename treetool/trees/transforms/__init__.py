"""Changes to whole trees: cleaning, annotating, binarizing and restoring."""
