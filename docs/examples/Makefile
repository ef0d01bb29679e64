# Checks every plant in plants/, then writes one table for all and a report for each.
PLANTS := $(wildcard plants/*.yaml)
TABLES := $(wildcard plants/*.csv plants/*.xlsx)

.DELETE_ON_ERROR:
.PHONY: all check

all: check results/reliability.csv $(PLANTS:plants/%.yaml=results/%.html)

check:
	plantrel check $(PLANTS)

results/reliability.csv: $(PLANTS) $(TABLES) | results
	plantrel reliability $(PLANTS) -o $@

results/%.html: plants/%.yaml $(TABLES) | results
	plantrel report $< -o $@

results:
	mkdir $@
