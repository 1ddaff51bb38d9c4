"""The features of both steps, in the notation of `learner/features.py`.

A model file holds its own copy, so these can change without harm to trained models.
"""

from treetool.enriching.learner.features import split_templates

# The candidate is the phrase where the node may belong.
HOMES = split_templates("""
label path, label rank, label path rank, label parent.label path, label parent.label rank
label candidate.label rank, parent.label path rank, path parent.head.word
label path parent.head.word
label candidate.label rank left.label, label candidate.label rank right.label
label candidate.label left.label right.label parent.label, path rank left.label right.label
head.word candidate.label, head.word path, head.word rank, start.word label candidate.label
head.word candidate.head.word, head.word candidate.head.prefix, label rank candidate.head.word
label rank candidate.head.label, label rank candidate.head.suffix, head.suffix label candidate.label
label rank candidate.rule, label rank candidate.start.word, label rank candidate.size
label candidate.label rank candidate.last.label, label candidate.label rank candidate.first.label
label candidate.label rank candidate.parent.label, label candidate.label candidate.bound
label candidate.label candidate.left.label candidate.right.label rank
label candidate.label left.candidate.label left.label, rank candidate.label left.candidate.label
label candidate.label left.left.candidate.label left.label left.left.label
label candidate.label rank before.word, label candidate.label rank after.word
label candidate.label rank before.label after.label, label candidate.label rank size
label candidate.label parent.label left.left*.label
label candidate.label parent.label right.right*.label
label candidate.label rank left.left*.head.word, label rank candidate.first.right*.label
head.word rank candidate.first.right*.head.word, label rank candidate.first.right*.head.word
label candidate.label rank parent.rule, label candidate.label parent.label parent.parent.label
label candidate.label rule, label candidate.label head.suffix parent.head.suffix
label candidate.label candidate.before.word, label candidate.label parent.first.label left.label
start.word candidate.start.word rank, start.word candidate.head.suffix
head.word candidate.label parent.head.word, label candidate.label rank parent.first.head.word
label candidate.label rank left.left*.moved, head.word candidate.label left.left*.moved
label candidate.label parent.label left.moved left.left.moved
label candidate.label parent.head.word left.left*.moved
label candidate.label parent.label right.right*.head.label
label candidate.label parent.label left.moved right.label, head.word rank candidate.last.label
label candidate.label parent.head.suffix head.suffix start.word
head.word candidate.label candidate.after.label, head.word candidate.label before.label
label candidate.head.word candidate.object.label
""")

# The candidate is the node's home, and the class of a node is its edge label.
EDGE_LABELS = split_templates("""
label, label candidate.label, label parent.label candidate.label, label rule, label size
head.word, head.word candidate.label, head.suffix label, head.prefix label, start.word label
label candidate.head.word, label candidate.head.prefix, head.word candidate.head.word
label candidate.class candidate.label, label parent.head.word, label parent.rule, label object.word
label candidate.label left.label right.label, label candidate.label left.class
label candidate.label left.class left.left.class, label candidate.label left.left*.class
label candidate.label right.right*.label, label right.right*.head.word, label candidate.rule
label before.word, label after.word, head.word left.class right.label, head.word object.word
label head.suffix parent.head.suffix, label left.label right.right.label right.right.head.word
""")
