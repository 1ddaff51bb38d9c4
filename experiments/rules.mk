# Experiments as file targets, so that a rerun redoes only what changed.
#
# A data set is a folder with train.mrg and test.mrg: `whole`, `25-percent` or `folds/fold3`.
# Each model adds NAME.model, NAME.parsed and NAME.score to it, and a report reads the scores.

TRAIN = data/samples/train.mrg
TEST = data/samples/test.mrg
MODELS = pcfg parent
VERTICAL = 1 2 3
HORIZONTAL = 0 1 2 inf
PERCENTS = 5 10 25 50 100
FOLDS = 10
SEED = 0

train.parent = --parent

.PHONY: experiment markov-grid learning-curve cross-validation FORCE
.SECONDARY:
.SECONDEXPANSION:

treetool = $(python) -m treetool
timed = $(python) -m experiments.timing $@.time
report = $(python) -m experiments.report
code := $(shell find treetool -name '*.py')
quote = '$(subst ','\'',$1)'
same = $(and $(findstring <$1>,<$2>),$(findstring <$2>,<$1>))

# The flags of `train` for a name: its train.NAME, or its orders if it is vN-hM, or --model NAME.
orders = $(subst -h, --horizontal ,$(patsubst v%,--vertical %,$(patsubst %-hinf,%,$1)))
model-flags = $(or $(train.$1),$(call orders,$(filter $(grid),$1)),--model $1)
grid = $(foreach v,$(VERTICAL),$(foreach h,$(HORIZONTAL),v$v-h$h))

# One path that may hold spaces, or else several paths or patterns for the shell.
paths = $(if $(shell test -e $(call quote,$1) && echo one),$(call quote,$1),$1)
checksum = $(shell find -L $(call paths,$1) -type f -exec cksum {} + 2>&1 | cksum)


# Settings. The file settings/KEY.NAME holds $(call setting.KEY,NAME). It is rewritten only when
# that changes, so other flags or an older treebank make the right targets stale.

setting.corpus = $($1) $(call checksum,$($1))
setting.variable = $($1)
setting.train = $(call model-flags,$1) $(TRAIN_FLAGS)
setting.parse = $(parse.$1) $(PARSE_FLAGS)
key = $(firstword $(subst ., ,$1))
setting = $(strip $(call setting.$(call key,$1),$(patsubst $(call key,$1).%,%,$1)))
settings = $(OUT)/settings

$(settings)/%: $$(if $$(call same,$$(call setting,$$*),$$(shell cat $$@ 2>/dev/null)),,FORCE)
	@mkdir -p $(@D) && printf '%s\n' $(call quote,$(call setting,$*)) > $@


# Data sets

$(OUT)/whole/train.mrg: $(wildcard $(TRAIN)) $(settings)/corpus.TRAIN | $(call needs,base)
	@mkdir -p $(@D)
	$(treetool) select $(call paths,$(TRAIN)) -o $@

$(OUT)/whole/test.mrg: $(wildcard $(TEST)) $(settings)/corpus.TEST $(settings)/variable.MAX_LENGTH \
		| $(call needs,base)
	@mkdir -p $(@D)
	$(treetool) select $(addprefix --max-length ,$(MAX_LENGTH)) $(call paths,$(TEST)) -o $@

$(OUT)/%-percent/train.mrg: $(OUT)/whole/train.mrg $(settings)/variable.SEED
	@mkdir -p $(@D)
	$(treetool) select --sample $$(( ($$(wc -l < $<) * $* + 99) / 100 )) --seed $(SEED) $< -o $@

$(OUT)/%-percent/test.mrg: $(OUT)/whole/test.mrg
	@mkdir -p $(@D) && cp $< $@

$(OUT)/folds/made: $(OUT)/whole/train.mrg $(settings)/variable.FOLDS $(settings)/variable.SPLIT_FLAGS
	@rm -rf $(@D)/all
	$(treetool) split --folds $(FOLDS) $(SPLIT_FLAGS) $< -o $(@D)/all
	@touch $@

$(OUT)/folds/fold%/train.mrg: $(OUT)/folds/made
	@mkdir -p $(@D) && cp $(<D)/all/fold$*/train.mrg $@

$(OUT)/folds/fold%/test.mrg: $(OUT)/folds/made $(settings)/variable.MAX_LENGTH
	@mkdir -p $(@D)
	$(treetool) select $(addprefix --max-length ,$(MAX_LENGTH)) $(<D)/all/fold$*/test.mrg -o $@

$(OUT)/%/test.txt: $(OUT)/%/test.mrg
	$(treetool) sentences $< -o $@


# One model on one data set

extras = $(if $(filter spatter history,$1),learn,$(if $(filter neural,$1),neural,base))
extra = $(call extras,$(call model-flags,$1))

$(OUT)/%.model: $$(@D)/train.mrg $(settings)/train.$$(notdir $$*) $(code) \
		| $$(call needs,$$(call extra,$$(notdir $$*)))
	$(timed) $(treetool) train $(call setting.train,$(*F)) $< -o $@

# The first sentence is parsed once beforehand, so that compiling the kernels is not timed.
$(OUT)/%.parsed: $(OUT)/%.model $$(@D)/test.txt $(settings)/parse.$$(notdir $$*)
	@head -n 1 $(@D)/test.txt | $(treetool) parse $(call setting.parse,$(*F)) $< > /dev/null
	$(timed) $(treetool) parse $(call setting.parse,$(*F)) $< $(@D)/test.txt -o $@

$(OUT)/%.score: $(OUT)/%.parsed $(settings)/variable.EVAL_FLAGS
	$(treetool) eval --json --by-sentence $(EVAL_FLAGS) $(@D)/test.mrg $< -o $@


# Reports. Each is printed, and kept in a file named after its target.

scores = $(foreach data,$1,$(foreach model,$2,$(OUT)/$(data)/$(model).score))
show = > $(OUT)/$@.txt && echo && cat $(OUT)/$@.txt

experiment: $(call scores,whole,$(MODELS))
	@$(report) models $^ $(show)

markov-grid: $(call scores,whole,$(grid))
	@$(report) grid $^ $(show)

learning-curve: $(call scores,$(PERCENTS:=-percent),$(MODELS)) | $(call needs,plot)
	@$(report) curve --plot $(OUT)/$@.svg $^ $(show)

cross-validation: $(call scores,$(addprefix folds/fold,$(shell seq $(FOLDS))),$(MODELS))
	@$(report) folds $^ $(show)
