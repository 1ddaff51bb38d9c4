# `make ud` rebuilds the converter behind `dependencies --ud`, in about a minute. Run it again after
# `make english`, since it learns that model's mistakes.

# It fetches GUM, unless these two name your own files of the same sentences.
UD_TREES = $(OUT)/ud/train.mrg
UD_CONLLU = $(OUT)/ud/train.conllu

$(OUT)/ud/train.mrg: | $(call needs,base)
	$(python) -m recipes.ud.sources $(@D)

$(OUT)/ud/train.conllu: $(OUT)/ud/train.mrg ;

.PHONY: ud
ud: $(UD_TREES) $(UD_CONLLU) | $(call needs,base)
	$(python) -m recipes.ud.train $(UD_TREES) $(UD_CONLLU) \
		-o treetool/analysis/dependencies/english.ud.gz
