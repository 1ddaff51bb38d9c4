"""The features of the converter's decisions, in the notation of `enriching/learner/features.py`.

A converter's file holds its own copy, so these can change without harm to trained converters.
"""

from treetool.enriching.learner.features import split_templates

# The node in question is a phrase, and the candidate is one of its children.
HEADS = split_templates("""
label candidate.label, label candidate.label rank, rule rank candidate.label
label candidate.label candidate.left.label, label candidate.label candidate.right.label
label candidate.label candidate.left.label candidate.right.label
label candidate.label candidate.right.label candidate.right.right.label
label candidate.label candidate.left.label candidate.left.left.label
label candidate.label candidate.left.left*.label, label candidate.label candidate.right.right*.label
label candidate.content.word, label candidate.content.word candidate.right.label
label candidate.content.word candidate.left.label, label candidate.label candidate.content.label
label candidate.content.label candidate.left.content.label candidate.right.content.label
label candidate.label candidate.left.content.word
label candidate.label candidate.right.content.word
label candidate.label head.word, label candidate.label candidate.head.word head.word
label candidate.label candidate.head.word, label candidate.label candidate.content.frame
label candidate.label parent.label candidate.right.label, label candidate.label before.word
label candidate.label before.label head.word, label candidate.label parent.first.start.word
label candidate.label top.left.head.label, label candidate.label after.label
label candidate.content.shape candidate.left.content.shape candidate.right.content.shape
label candidate.content.word candidate.right.start.word, label candidate.label candidate.size
label candidate.label candidate.start.word, label candidate.label candidate.right.start.word
candidate.label rank start.word, candidate.label candidate.content.suffix, candidate.content.label
label candidate.label candidate.start.label candidate.left.content.word
label candidate.label candidate.right.content.frame
label candidate.label candidate.left.content.frame
""")

# The node in question is a child, and the candidate is one of its sisters.
SISTERS = split_templates("""
rank parent.label, rank label, rank label candidate.label, rank label candidate.label parent.label
rank label candidate.label path, rank label path parent.label, rank path
rank content.word, rank content.word candidate.label, rank label candidate.content.word
rank content.label candidate.content.label, rank content.word candidate.content.word
rank label candidate.label left.label, rank label candidate.label right.label
rank label candidate.label candidate.left.label, rank label candidate.label candidate.right.label
rank label left.label right.label, rank label candidate.relation, rank label left.relation
rank content.shape candidate.content.shape parent.head_child.content.shape
rank head.word candidate.label, rank label left.content.word, rank label right.content.word
rank label candidate.label parent.head_child.label, rank label parent.rule
rank label candidate.content.frame, rank content.frame candidate.label
rank label candidate.label left.left*.label, rank label candidate.label right.right*.label
""")

# The node in question is a child, and the candidate is the sister that it picked.
RELATIONS = split_templates("""
label, content.label, content.word, content.suffix, content.prefix, head.word, start.word, rank
label parent.label, label parent.label candidate.label, label parent.label rank, label path rank
content.label candidate.content.label, content.label candidate.content.label parent.label
content.word parent.label, content.word candidate.content.label, content.word rank
candidate.content.word label, candidate.content.prefix label, candidate.content.word head.word
content.word candidate.content.word, head.word label parent.label, start.word label parent.label
content.shape candidate.content.shape label rank, content.frame label, content.frame parent.label
content.frame candidate.content.label, candidate.content.frame label parent.label
label parent.label content.dependent.previous*.relation
label parent.label candidate.content.dependent.previous*.relation
label left.label right.label, label left.relation parent.label, label right.label parent.label
label before.word, label after.word, label before.label after.label
label parent.head.word, label parent.label parent.parent.label, rule label, rule parent.label
label parent.rule, label head.label parent.label, label start.label parent.label, label size
label right.head.label right.content.label, content.word right.head.label, label right.head.word
label right.content.frame, content.word candidate.content.frame, label end.word
label parent.label right.right*.label, candidate.content.suffix label parent.label
candidate.content.prefix content.frame, label parent.top.parent.label parent.top.left.label
label parent.parent.head.word candidate.content.label, label before.label content.frame
label candidate.rule, head.word content.label candidate.content.label
""")

# The node in question is a word, and all relations are known.
UPOS = split_templates("""
label, word, suffix, prefix, shape, relation, label relation, word label, word relation
label shape, label suffix, label parent.label, label governor.label relation, label frame
label before.label, label after.label, label before.word, label after.word, word after.label
label shape before.shape, label shape after.shape, word parent.label, relation frame
""")
