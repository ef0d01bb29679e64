# Checks every plant in plants/, then writes one table for all and a report for each.
PLANTS := $(wildcard plants/*.yaml)

.DELETE_ON_ERROR:
.PHONY: all check

all: check results/reliability.csv $(PLANTS:plants/%.yaml=results/%.html)

check:
	plantrel check $(PLANTS)

results/reliability.csv: $(PLANTS) | results
	plantrel reliability $(PLANTS) -o $@

results/%.html: plants/%.yaml | results
	plantrel report $< -o $@

results:
	mkdir $@
