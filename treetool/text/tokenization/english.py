"""The tokenizer's rules for English: abbreviations, contractions, and how sentences start."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import accumulate, pairwise

import regex


def word_set(words: str) -> frozenset[str]:
    """Make a set of the words in a string."""
    return frozenset(words.split())


# Abbreviations, without their last full stop. Those that lead into a name never end a sentence.
LEADING = word_set("mr mrs ms messrs mme mlle prof e.g i.e cf viz vs v")
ABBREVIATIONS = LEADING | word_set(
    """dr st jr sr esq gov lt sgt capt cmdr adm maj cpl pvt supt mt ft ave blvd rd inc corp co cos
    ltd bros dept univ assn etc al approx ca ibid eq eqs vol vols pp eds ph.d oz lb lbs sq spp
    jan feb apr aug sep sept oct nov dec tues thurs calif fla ariz colo conn mich minn okla tenn
    wis wyo nev neb kan ky md vt va ga incl excl esp resp appt attn govt intl misc hwy bldg tbsp
    tsp"""
)
# These are also ordinary words, so they need a capital, or a number after them.
CAPITALIZED = word_set("Gen Sen Sens Rep Reps Rev Col Hon Pres Fr Wm")
BEFORE_NUMBERS = word_set(
    """no nos nr num art fig figs tbl ref refs sec secs sect ch chap para par op ed est ext
    tel mar jun jul apt apts ste fl flr rm rte pg pgs pt pts ln exh appx eqn thm lem cor def
    ver ep iss reg res cl subd suppl ser avg abt acct inv obs expt min max pop temp qty div dist doc
    ord amend sched lect prob ques illus diag ph"""
)
CAPITALIZED_BEFORE_NUMBERS = word_set("Tab Arts App Ex Prop Stat Exp")
BEFORE_BY = word_set("prod dir arr trans ed illus rev publ")  # as in "prod. by"
# And these need a comma before them or a small letter after them.
AMBIGUOUS = word_set(
    "Mass Ill Wash Miss Pa Ore Ark Del La Mo Ind Ala Mont Tex Mon Tue Wed Thu Fri Sat Sun"
)

# With a capital, one of these shows that a sentence starts.
STARTERS = word_set(
    """a an the this that these those he she it we they you i his her its our their my your there
    here but and or so yet however then now thus also still meanwhile if when while although though
    because since after before as in on at for with by from to what why how who where which some
    many most all each both no not yes one do does did is are was were let please"""
)
# A line that ends with one of these goes on.
UNFINISHED = word_set(
    """a an the of to in on at for with by from and or but nor as than that is are was were his her
    its our their my your into between about said called named"""
)
SPEECH_VERBS = word_set(
    """said says asked asks cried replied answered shouted yelled whispered exclaimed demanded added
    called muttered inquired screamed wondered"""
)

# Words that the treebank writes as two, with the length of the first.
FUSED = {
    **dict.fromkeys(["cannot", "gonna", "wanna", "gotta", "gimme", "lemme"], 3),
    **dict.fromkeys(["'tis", "'twas"], 2),
}
# Contractions as people type them in chat, with no apostrophe. A slash shows where each is split.
_CHAT = """i/m i/ve you/re you/ve you/ll you/d he/s he/d she/s it/ll it/d we/ve they/re they/ve
    they/ll they/d that/s that/ll that/d there/s there/ll here/s what/s what/re what/ll who/s who/ll
    who/ve where/s when/s how/s how/d ca/nt wo/nt ai/nt sha/nt i/ll i/d let/s"""
_AUXILIARIES = word_set("do does did is are was were has have had need")
_MODALS = word_set("could would should must might")
CHAT = {
    chat.replace("/", ""): chat.split("/")
    for chat in [
        *_CHAT.split(),
        *(f"{verb}/nt" for verb in _AUXILIARIES | _MODALS),
        *(f"{verb}/{ending}" for verb in _MODALS for ending in ("ve", "nt/ve", "a")),
    ]
}
# "ill", "id" and "lets" are real words too. They are split only between one of the first words and
# one of the second. "its", "well", "were", "hell", "shell", "wed" and "shed" are never split.
_BEFORE_A_SUBJECT = word_set(
    """and but so then or if when because cause cuz that think guess hope know maybe ok okay well
    yeah yes no now lol today tomorrow tonight please"""
)
_BARE_VERBS = word_set(
    """be have do go get see try take make give let tell call come keep say look check send ask buy
    bring find put start stop play watch wait meet talk need like love hate rather just never not
    probably definitely prob always still also really hope leave stay pay text add eat move prefer
    use help show think miss post pick face recommend"""
)
# "cant" and "wont" are nouns or adjectives after one of these, or before "to" or "of".
_BEFORE_A_NOUN = word_set("a the his her its their our my your is was are were of")

_CLITIC = regex.compile(r"(?i)(?<=[\w.])(?:n't|'(?:s|m|d|ll|re|ve))$")
_INITIALS = regex.compile(r"[\d:]*(?:\p{L}{1,2}\.)+\p{L}|\p{Lu}")  # "U.S", "5p.m" or "J"
_CONSONANTS = re.compile(r"[B-DF-HJ-NP-TV-XZ][b-df-hj-np-tv-xz]{1,3}")  # such as "Rt" or "Blk"
_LETTER = re.compile(r"\s?[a-z]\.")
_NEXT_WORD = regex.compile(r"\s*(\w*)")
_MOST_CLITICS = 3


@dataclass(frozen=True)
class English:
    """The `Language` of the Wall Street Journal treebank, and for chat of the web treebanks."""

    whole: Collection[str] = frozenset()  # such as "dont", if a treebank does not split it

    apostrophe_words = "tis|twas|em|til|cause|bout|n'?|s|m|d|ll|re|ve"
    conjunctions = "and|or|to"
    more_words = r"(?<!\S) [wW]/ (?!\S)"
    speech_verbs: Collection[str] = SPEECH_VERBS

    def keeps_stop(self, word: str, before: str, after: str) -> bool:
        """Say whether the word is an abbreviation here."""
        word = word.rpartition("-")[2] if "." in word else word
        first = after.lstrip()[:1]
        if word == "I":
            return before.istitle() and first.isupper() and before.lower() not in STARTERS
        if word in AMBIGUOUS:
            return before == "," or first.islower() or first.isdigit() or first in (",", ")")
        if len(word) == 1 and word.islower():  # as in "p. 5", "Roe v. Wade" and "5 p. m."
            in_series = _LETTER.fullmatch(before) or _LETTER.match(after)
            return first.isdigit() or word == "v" or bool(in_series)
        if word.lower() in BEFORE_BY and after.split()[:1] == ["by"]:
            return True
        if word.lower() in BEFORE_NUMBERS or word in CAPITALIZED_BEFORE_NUMBERS:
            return first.isdigit() or first == "#" or (word.startswith("Fig") and first == "S")
        if word == "ms":  # milliseconds
            return False
        known = word.lower() in ABBREVIATIONS or word in CAPITALIZED
        known = known or (first.isdigit() and bool(_CONSONANTS.fullmatch(word)))
        return known or bool(_INITIALS.fullmatch(word))

    def may_split(self, letters: str) -> bool:
        """Say whether the word is among those that are written together with no apostrophe."""
        return (lower := letters.lower()) in FUSED or lower in CHAT

    def split(self, word: str, before: str, after: str) -> list[str]:
        """Split a word into its stem, which is in two parts if it is fused, and its clitics."""
        clitics: list[str] = []
        while "'" in word and len(clitics) < _MOST_CLITICS and (clitic := _CLITIC.search(word)):
            clitics.insert(0, clitic[0])
            word = word[: clitic.start()]
        if cut := FUSED.get(word.lower()):
            return [word[:cut], word[cut:], *clitics]
        if not clitics and word not in self.whole and _is_chat(word, before, after):
            ends = list(accumulate(map(len, CHAT[word.lower()])))
            return [word[start:end] for start, end in pairwise([0, *ends])]
        return [word, *clitics]

    def is_title(self, abbreviation: str) -> bool:
        """Say whether it is one such as "Mr." or "e.g."."""
        return abbreviation[:-1].lower() in LEADING

    def is_starter(self, word: str) -> bool:
        """Say whether it is a pronoun, an article, a conjunction or the like."""
        return word.lower() in STARTERS


def _is_chat(word: str, before: str, after: str) -> bool:
    """Say whether the word is a contraction that lacks its apostrophe, and not a real word."""
    lower, following = word.lower(), _NEXT_WORD.match(after)[1]
    if lower not in CHAT:
        return False
    if word in ("IM", "IVE", "HES", "ID", "ILL") and not (
        len(following) > 1 and following.isupper()
    ):
        return False  # an acronym, unless the writer is shouting
    if lower in ("ill", "id", "lets"):
        starts_clause = not before[-1:].isalnum() or before.lower() in _BEFORE_A_SUBJECT
        is_verb = lower == "lets" and before.lower() in ("and", "but", "or", "that", "then")
        return starts_clause and not is_verb and following.lower() in _BARE_VERBS
    if lower in ("cant", "wont"):
        return before.lower() not in _BEFORE_A_NOUN and following not in ("to", "of")
    if word in ("Im", "Ive"):  # which may be a surname
        return not before.istitle() or before.lower() in _BEFORE_A_SUBJECT | STARTERS
    return True
