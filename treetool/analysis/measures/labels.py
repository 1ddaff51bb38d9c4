"""Noticing trees whose labels are not the Penn Treebank's, on which the counts mean little."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from treetool.analysis.measures.depths import PUNCTUATION
from treetool.progress import log
from treetool.trees.compact import PHRASE, ROOT_LABELS, TAG, CompactTree
from treetool.trees.search.carried import SAMPLE
from treetool.trees.transforms.cleaning import clean_compact

_PHRASES = """ADJP ADVP CONJP EDITED FRAG INTJ LST NAC NML NP NX PP PRN PRT QP RRC S SBAR SBARQ SINV
    SQ UCP VP WHADJP WHADVP WHNP WHPP X"""
_TAGS = """# $ ADD AFX CC CD DT EX FW GW IN JJ JJR JJS LS MD NN NNP NNPS NNS PDT POS PRP PRP$ RB RBR
    RBS RP SYM TO UH VB VBD VBG VBN VBP VBZ WDT WP WP$ WRB XX"""
_PENN = {PHRASE: {*_PHRASES.split(), *ROOT_LABELS}, TAG: {*_TAGS.split(), *PUNCTUATION}}
MOST_STRANGE = 0.2  # the share of the phrases, or of the tags, that may have other labels


def watch_labels(trees: Iterable[CompactTree]) -> Iterator[CompactTree]:
    """Pass on the trees, with one warning if the first ones have many labels that Penn's lack."""
    rest = iter(trees)
    seen = {kind: Counter[str]() for kind in _PENN}
    for tree in islice(rest, SAMPLE):
        yield tree
        cleaned = clean_compact(tree)
        for kind, labels in seen.items():
            labels.update(cleaned.labels_of(kind))
    for kind, name in [(TAG, "tags"), (PHRASE, "phrase labels")]:
        strange = Counter({label: n for label, n in seen[kind].items() if label not in _PENN[kind]})
        if strange.total() > MOST_STRANGE * seen[kind].total():
            log.warning(
                f"{strange.total() / seen[kind].total():.0%} of the {name} are not the Penn "
                f"Treebank's, such as {', '.join(label for label, _ in strange.most_common(3))}, "
                "so the built-in counts will be wrong; define your own with -f FILE, starting "
                "from --print-patterns"
            )
            break
    yield from rest
