"""What the tokenizer knows of English words."""


def word_set(words: str) -> frozenset[str]:
    """The words of a string, as a set."""
    return frozenset(words.split())


# Abbreviations, without their last full stop. Those that lead into a name never end a sentence.
LEADING = word_set("mr mrs ms messrs mme mlle prof e.g i.e cf viz vs v")
ABBREVIATIONS = LEADING | word_set(
    """dr st jr sr esq gov lt sgt capt cmdr adm maj cpl pvt supt mt ft ave blvd rd inc corp co cos
    ltd bros dept univ assn etc al approx ca ibid eq eqs vol vols pp eds ph.d oz lb lbs sq spp
    jan feb apr aug sep sept oct nov dec tues thurs calif fla ariz colo conn mich minn okla tenn
    wis wyo nev neb kan ky md vt va ga"""
)
# These are also ordinary words, so they need a capital, or a number after them.
CAPITALIZED = word_set("Gen Sen Sens Rep Reps Rev Col Hon Pres Fr Wm")
BEFORE_NUMBERS = word_set(
    "no nos art fig figs ref refs sec ch chap para op ed est ext tel mar jun jul"
)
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
