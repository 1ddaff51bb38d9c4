"""From documents to sentences: reading files of text, and tokenizing them."""
