# `make english` rebuilds the two built-in models.
# Each source is fetched unless its variable names your own copy.

ENGLISH = $(OUT)/english
SOURCES = $(ENGLISH)/sources

# MASC's Penn trees: .mrg files at any depth.
MASC = $(SOURCES)/masc
# GUM's const folder, or a folder with one GENRE.ptb for each genre.
GUM = $(SOURCES)/gum/const
# The training trees, as docs/experiments.md joins them.
CRAFT_TRAIN = $(if $(CRAFT),$(CRAFT)/train.mrg,$(SOURCES)/craft-train.mrg)
# The corpora folder of nltk_data, unpacked.
NLTK_CORPORA = $(SOURCES)/nltk/corpora
# Trees whose sentences must stay out of the text, such as those of a test set.
HELD_OUT =

MASC_URL = https://www.anc.org/MASC/download/Propbank-original-format.zip
MASC_DEV = 110CYL069 116CUL034 118CWL050 Article247_327 Article247_500 HistoryGreek ReidSandra \
	chZ enron-thread-159550 lw1
# The genres under CC BY. The others forbid commercial use or ask to share alike.
GUM_GENRES = academic court interview news
NLTK_NAMES = masc_tagged gutenberg state_union inaugural product_reviews_1 product_reviews_2 \
	movie_reviews

recipe = $(python) -m recipes.english.$1
masc-files = $(sort $(shell find "$(MASC)/" -name '*.mrg*' ! -name 'wsj*' ! -name '.*' ! -path '*/.svn/*'))
masc-dev-files = $(filter $(MASC_DEV:%=\%/%.mrg),$(masc-files))
gum-files = $(sort $(shell ls $(foreach genre,$(GUM_GENRES),$(GUM)/GUM_$(genre)_*.ptb $(GUM)/$(genre).ptb) 2>/dev/null))
classic = mkdir -p $(@D) && $(call recipe,classic) $1 -o $@

.PHONY: english-data
english-data: $(addprefix $(ENGLISH)/,varied/masc.mrg varied/gum.mrg varied/craft.mrg masc-dev.mrg text.txt)

$(SOURCES)/masc:
	mkdir -p $(@D)
	curl --fail --location --output $@.zip $(MASC_URL)
	$(PYTHON) -m zipfile --extract $@.zip $@

$(SOURCES)/gum/const:
	git clone --depth 1 https://github.com/amir-zeldes/gum $(@D)

$(SOURCES)/craft:
	git clone --depth 1 https://github.com/UCDenver-ccp/CRAFT $@

$(SOURCES)/craft-train.mrg: | $(SOURCES)/craft
	for id in $$(cat $|/articles/ids/craft-ids-train.txt); do \
		cat $|/structural-annotation/treebank/penn/$$id.tree || exit; done > $@

$(SOURCES)/nltk/corpora: | $(call needs,base)
	$(python) -m nltk.downloader -e -d $(SOURCES)/nltk-zips $(NLTK_NAMES)
	for name in $(NLTK_NAMES); do \
		$(python) -m zipfile --extract $(SOURCES)/nltk-zips/corpora/$$name.zip $@ || exit; done

$(ENGLISH)/masc.mrg: | $(MASC) $(call needs,base)
	$(call classic,--distinct $(filter-out $(masc-dev-files),$(masc-files)))

$(ENGLISH)/masc-dev.mrg: | $(MASC) $(call needs,base)
	$(call classic,$(masc-dev-files))

$(ENGLISH)/gum.mrg: | $(GUM) $(call needs,base)
	$(call classic,--distinct $(gum-files))

$(ENGLISH)/craft.mrg: $(CRAFT_TRAIN) | $(call needs,base)
	$(call classic,--distinct $<)

$(ENGLISH)/varied/%.mrg: $(ENGLISH)/%.mrg
	mkdir -p $(@D)
	$(call recipe,variants) $< -o $@

$(ENGLISH)/text.txt: $(ENGLISH)/masc.mrg $(ENGLISH)/masc-dev.mrg $(HELD_OUT) | $(NLTK_CORPORA)
	$(call recipe,unlabelled) $(NLTK_CORPORA) --held-out $(MASC_DEV) --not $^ -o $@

$(ENGLISH)/science.mrg: $(ENGLISH)/varied/craft.mrg
	$(python) -m treetool select --max-length 40 --sample 2000 $< -o $@

english-trees = $(ENGLISH)/varied/masc.mrg $(ENGLISH)/varied/gum.mrg $(ENGLISH)/science.mrg
train-neural = $(python) -m treetool train --model neural --cycles 5 --resume --dev $^ -o $@

$(ENGLISH)/english-large.model: $(ENGLISH)/masc-dev.mrg $(english-trees) | $(call needs,neural)
	$(train-neural) --encoder FacebookAI/roberta-base --epochs 10

# The first million words of the text, model-labelled by the teacher.
$(ENGLISH)/taught.mrg: $(ENGLISH)/english-large.model $(ENGLISH)/text.txt
	head -n 54000 $(ENGLISH)/text.txt > $(ENGLISH)/taught.txt
	$(python) -m treetool parse $< $(ENGLISH)/taught.txt --resume -o $@

$(ENGLISH)/english.model: $(ENGLISH)/masc-dev.mrg $(english-trees) $(ENGLISH)/varied/taught.mrg
	$(train-neural) --epochs 8

.PHONY: english
english: $(ENGLISH)/english.model $(ENGLISH)/english-large.model
	$(call recipe,finish) $^ --dev $(ENGLISH)/masc-dev.mrg \
		--annotated $(ENGLISH)/varied/masc.mrg $(ENGLISH)/science.mrg --into treetool/models/built_in
