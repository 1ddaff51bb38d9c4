"""Reading and writing treebank files.

A *format* is a notation, such as TIGER-XML. A *convention* is a habit of one treebank within Penn's
brackets, such as joining each word to its lemma.

sources.py opens the files, and readers.py finds out the format of each. Brackets are then cut into
trees (blocks.py), built (notation.py) and interpreted by their convention (conventions.py). Each
other format has a module of its own. writers.py writes any format, and in_place.py writes trees
back into the file that they came from.
"""
