"""The features of each step, in the notation of `learner/features.py`.

A model file holds its own copy, so these can change without harm to trained models. Every feature
is also joined with the label of the phrase in question, or with the kind of the empty element.
"""

from treetool.enriching.learner.features import split_templates

FUNCTION_TAGS = split_templates("""
label, size, rule, parent.full, parent.rule, parent.full parent.parent.full, parent.full rule
parent.full left.full right.label, parent.label left.full, parent.label right.label
parent.label left.full left.left.full, parent.label right.label right.right.label
parent.label left.left*.full, parent.label right.right*.label, parent.parent*.full
first.right*.label, parent.label first.label last.label, first.right*.head.word
head.word, head.prefix, head.suffix, head.label, head.word parent.full, head.label parent.full
main.word, main.label parent.label, main.prefix parent.label
object.word, object.prefix, object.suffix, head.word object.word, head.word object.label
head.word object.prefix, head.word object.suffix, head.word object.shape
head.word last.start.word, head.word last.rule, head.word last.object.word
object.left*.word, head.word object.left.word, head.word end.word
start.word, start.word parent.label, start.label start.after.label, start.word start.after.word
end.word, end.label, before.word, before.label after.label, after.word, before.word start.word
parent.head.word, parent.main.word, parent.main.prefix, parent.head.label parent.full
parent.head.word head.word, parent.main.prefix head.word, parent.head.label head.label
parent.main.prefix head.case, parent.head.prefix object.prefix
parent.label head.case left.full, parent.label head.case right.head.case
parent.label head.case left.left*.full, parent.label head.case right.right*.head.label
parent.label head.case left.stem right.stem, parent.label head.stem before.stem
parent.parent.head.word parent.label, parent.top.parent.full parent.label
left.head.word, right.head.word, left.head.word head.word, left.full head.word
head.word last.first.right*.head.word, last.first.right*.head.prefix, head.word last.head.word
head.word last.first.right*.label, head.word last.object.prefix, head.word object.before.word
head.word before.word, head.word parent.head.label, head.word object.word parent.label
head.word parent.main.word object.label, head.word parent.label left.head.word
head.word left.label right.label, head.word parent.parent.full parent.label
head.word parent.object.word, head.word object.case object.label last.size
parent.head.word parent.parent.main.word, parent.full parent.head.word parent.parent.head.label
parent.head.word parent.parent.head.label head.word, parent.label head.word parent.head.suffix
parent.head.word parent.parent.head.label head.suffix, main.word parent.main.word
start.word parent.main.word, end.prefix, end.suffix head.label
quotes, quotes parent.full, parent.parent*.quotes, start.shape end.word parent.label
""")

EMPTY_ELEMENTS = split_templates("""
label, parent.full, left.full, right.full, left.full right.full, parent.full left.full right.full
left.full left.left.full right.label, left.label right.full right.right.full
left.label right.label parent.parent.full, left.label right.stem parent.rule
left.stem right.stem parent.first.right*.full, left.stem parent.first.right*.full
left.stem left.left*.filled, left.stem right.stem left.filled parent.filled
left.word, left.word right.full, left.prefix right.label, right.word left.label
before.word left.stem right.stem, after.word left.stem right.stem, before.word after.word
before.label after.label left.stem right.stem, left.stem after.label after.after.label
left.head.word right.full, left.stem right.head.word, left.stem right.head.label
left.stem right.stem parent.head.word, left.stem right.stem parent.main.prefix
left.stem parent.head.label parent.full, left.stem parent.main.word
left.stem parent.parent.head.word, left.label right.label parent.parent.head.word
left.stem parent.top.head.word parent.top.parent.full, left.stem right.stem parent.left.full
left.stem right.stem parent.full parent.parent.full parent.parent.parent.full
left.stem right.stem parent.parent.first.right*.full, left.stem parent.top.parent.filled
left.stem right.full right.first.right*.full, left.stem right.stem parent.right.label
left.stem right.stem parent.parent.right.label parent.parent.label parent.right.label
binder.operator binder.bound, binder.operator binder.bound path left.stem right.stem
binder.operator binder.bound path left.stem, binder.operator binder.bound path right.full
binder.operator binder.bound left.stem parent.first.right*.full
binder.operator binder.bound left.word right.label
binder.operator binder.bound path left.stem binder.before.word
binder.operator binder.bound path left.stem binder.parent.full
binder.operator binder.bound left.stem parent.main.prefix
binder.operator binder.bound left.stem binder.parent.before.word
""")

ANTECEDENTS = split_templates("""
candidate.full, candidate.full phrase.full, candidate.label phrase.label rank, path rank
candidate.full phrase.full rank, candidate.full phrase.full path, candidate.full path rank
candidate.full candidate.bound phrase.full, candidate.full candidate.word rank
candidate.full candidate.parent.full rank, candidate.label candidate.start.word phrase.full
candidate.full candidate.parent.head.word rank, candidate.full candidate.head.word
candidate.full rank phrase.full phrase.parent.full, candidate.full rank phrase.parent.parent.full
candidate.label rank phrase.parent.full phrase.parent.parent.full
candidate.label rank phrase.parent.top.parent.full phrase.parent.top.parent.parent.full
candidate.full rank phrase.parent.parent.head.word, candidate.full rank before.word
candidate.label rank after.word, candidate.label rank phrase.parent.main.word
candidate.full candidate.left.full candidate.right.full, candidate.label rank candidate.size
candidate.label rank phrase.parent.parent*.full, candidate.label rank phrase.right.right*.full
""")
