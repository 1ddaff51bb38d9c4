"""A grammar that the user wrote in a text file, as a model."""
