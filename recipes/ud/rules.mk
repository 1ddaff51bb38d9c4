# `make ud` rebuilds the converter behind `dependencies --ud`, in about a minute.
# It learns from GUM's genres under CC BY, unless these two name your own files of the same sentences.

UD_TREES = $(OUT)/ud/train.mrg
UD_CONLLU = $(OUT)/ud/train.conllu
UD_GENRES = academic court interview news

$(OUT)/ud/train.mrg: | $(GUM)
	mkdir -p $(@D)
	cat $(UD_GENRES:%=$(GUM)/GUM_%_*.ptb) > $@

$(OUT)/ud/train.conllu: | $(GUM)
	mkdir -p $(@D)
	cat $(UD_GENRES:%=$(GUM)/../dep/GUM_%_*.conllu) > $@

.PHONY: ud
ud: $(UD_TREES) $(UD_CONLLU) | $(call needs,base)
	$(python) -m recipes.ud.train $(UD_TREES) $(UD_CONLLU) \
		-o treetool/analysis/dependencies/english.ud.gz
