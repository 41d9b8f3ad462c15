# The Check suites and the system tests, both against a build with ASan and UBSan.

PYTHON ?= /usr/bin/python3
SANITIZE := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
SANITIZED = $(MAKE) $(JOBS) BUILD=build/asan FLAVOUR='$(SANITIZE)'
PYTEST = PYTHONDONTWRITEBYTECODE=1 $(PYTHON) -m pytest -q -p no:cacheprovider
EXAMPLE_HOSTS := $(patsubst assets/examples/%.c,build/examples/%,$(wildcard assets/examples/*.c))

.PHONY: test test-unit test-system test-threads

test:
	@$(NEED) $(BUILD_PACKAGES) $(RUN_PACKAGES) $(TEST_PACKAGES)
	@$(MAKE) test-unit
	@$(MAKE) test-system
	@$(MAKE) test-threads

# CK_RUN_SUITE=glk_text runs the one suite in tests/unit/glk_text.c.
test-unit:
	+@$(SANITIZED) build/asan/unit-tests build/asan/lcdemu-shim.so
	build/asan/unit-tests

# ONLY='-k window' or ONLY=tests/system/test_port.py narrows the run.
test-system: test-hosts
	@$(MAKE) $(JOBS) all $(EXAMPLE_HOSTS)
	+@$(SANITIZED) build/asan/lcdemu build/asan/lcdemu-shim.so
	LCDEMU=$(CURDIR)/build/asan/lcdemu $(PYTEST) $(or $(ONLY),tests/system)

test-threads: test-hosts
	@$(MAKE) $(JOBS) BUILD=build/tsan FLAVOUR='-O1 -fsanitize=thread' build/tsan/lcdemu \
	    build/tsan/lcdemu-shim.so $(EXAMPLE_HOSTS:build/%=build/tsan/%)
	LCDEMU=$(CURDIR)/build/tsan/lcdemu $(PYTEST) -m threads tests/system

UNIT_OBJECTS := $(call objects,$(call sources,tests/unit))
$(UNIT_OBJECTS): WARNINGS := -Wall -Wextra -Wno-missing-field-initializers

$(BUILD)/unit-tests: $(UNIT_OBJECTS) $(BUILD)/internals.a
	$(LINK) $^ $(LIBS) $$(pkg-config --libs check) -o $@
