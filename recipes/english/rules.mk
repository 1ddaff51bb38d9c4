# `make english` rebuilds the two built-in models from the sources that sources.py pins.
#
#   treebanks, and variants of their trees -> the teacher
#   open text, labelled by the teacher     -> more variants, the student, and the grammar
#   the two networks and the grammar       -> treetool/models/built_in/

ENGLISH = $(OUT)/english
SOURCES = $(ENGLISH)/sources
# Further sentences that will score the models, and so must stay out of their training data:
# trees, lines of text (.txt), or the second column of a table (.tsv).
HELD_OUT =

MASC_DEV = 110CYL069 116CUL034 118CWL050 Article247_327 Article247_500 HistoryGreek ReidSandra \
	chZ enron-thread-159550 lw1
PARTS = 1 2 3
PART_SENTENCES = 30000

recipe = $(python) -m recipes.english.$1
english-files = $(addprefix $(ENGLISH)/,$1)
masc-first = $(SOURCES)/masc/1/original-annotations/Penn_Treebank
masc-dev = $(MASC_DEV:%=$(masc-first)/%.mrg)
dev = $(ENGLISH)/masc-dev.mrg
scored = $(dev) $(HELD_OUT)
# The trees whose conventions the models follow. The rest of MASC has some of its own.
treebanks = $(call english-files,masc.respelled.mrg gum.respelled.mrg craft.respelled.mrg)
masc-rest = $(ENGLISH)/masc-rest.respelled.mrg
taught = $(PARTS:%=$(ENGLISH)/taught-%.mrg) $(ENGLISH)/taught-masc.mrg
guard = $(call recipe,held_out) $^ --scored $(scored)

.PHONY: english english-data
english-data: $(treebanks) $(masc-rest) $(call english-files,teacher-variants.mrg text.txt)

$(SOURCES)/fetched: recipes/english/sources.py | $(call needs,base)
	$(call recipe,sources) $(SOURCES)
	touch $@

$(dev): $(SOURCES)/fetched
	$(call recipe,classic) $(masc-dev) -o $@

$(ENGLISH)/masc.mrg: $(scored)
	$(call recipe,classic) $(filter-out $(masc-dev),$(sort $(wildcard $(masc-first)/*))) \
		--scored $(scored) -o $@

$(ENGLISH)/masc-rest.mrg: $(scored)
	$(call recipe,classic) $(SOURCES)/masc-rest/masc/annotations/Penn_Treebank/MASC2and3/*.mrg \
		--scored $(scored) -o $@

$(ENGLISH)/gum.mrg: $(scored)
	$(call recipe,classic) $(SOURCES)/gum/const/*.ptb --scored $(scored) -o $@

$(ENGLISH)/craft.mrg: $(scored)
	$(python) -m treetool select --max-length 40 --sample 2200 -o $@.sample \
		$(SOURCES)/craft/structural-annotation/treebank/penn/*.tree
	$(call recipe,classic) $@.sample --scored $(scored) -o $@

$(ENGLISH)/%.respelled.mrg: $(ENGLISH)/%.mrg
	$(call recipe,respelling) $< -o $@

$(ENGLISH)/teacher-variants.mrg: $(call english-files,masc.mrg gum.mrg)
	$(call recipe,variants) $(SOURCES) $^ --words 50000 --scored $(scored) -o $@

$(ENGLISH)/text.txt: $(scored)
	$(call recipe,unlabelled) $(SOURCES) --scored $(scored) -o $@

$(ENGLISH)/teacher.network: $(treebanks) $(ENGLISH)/teacher-variants.mrg $(masc-rest) \
		| $(call needs,neural)
	$(guard)
	$(call recipe,teacher) $(filter-out $(masc-rest),$^) --foreign $(masc-rest) --dev $(dev) -o $@

# The text is labelled in parts, so that a run that was stopped loses one part at most.
$(ENGLISH)/taught-%.mrg: $(call english-files,teacher.network text.txt)
	awk 'int((NR - 1) / $(PART_SENTENCES)) + 1 == $*' $(ENGLISH)/text.txt > $(@:.mrg=.txt)
	$(call recipe,label) $< $(@:.mrg=.txt) -o $@

# The teacher has learned these trees, and writes them again in the models' own conventions.
$(ENGLISH)/taught-masc.mrg: $(ENGLISH)/teacher.network $(masc-rest)
	$(call recipe,label) $^ -o $@

$(ENGLISH)/variants.mrg: $(call english-files,masc.mrg gum.mrg taught-1.mrg)
	$(call recipe,variants) $(SOURCES) $^ --words 220000 --seed 1 --scored $(scored) -o $@

$(ENGLISH)/student.network: $(treebanks) $(ENGLISH)/variants.mrg $(taught)
	$(guard)
	$(call recipe,student) $(filter-out $(taught),$^) --taught $(taught) --dev $(dev) -o $@

$(ENGLISH)/grammar.model: $(treebanks) \
		$(call english-files,taught-masc.mrg taught-1.mrg teacher-variants.mrg)
	$(guard)
	$(call recipe,grammar) $^ -o $@

english: $(call english-files,student.network teacher.network grammar.model)
	$(call recipe,finish) $(wordlist 1,2,$^) --grammar $(ENGLISH)/grammar.model \
		--annotated $(call english-files,masc.respelled.mrg craft.respelled.mrg) $(masc-rest) \
		--dev $(dev) --into treetool/models/built_in
