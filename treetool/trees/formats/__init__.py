"""Other treebanks' formats and conventions: telling them apart, reading and writing them."""
