"""Universal Dependencies from trees, and the CoNLL-U format.

`universal.py` has the public functions, `converter.py` the learned converter that they use, and
`conllu.py` the reader of its training data. `writing.py` writes CoNLL-U, both for the converter and
for the head rules of `trees/dependencies.py`.
"""
