# Line and branch coverage of devices/ from the Check suites. It fails below 95% of lines.

.PHONY: coverage

coverage:
	@$(NEED) $(BUILD_PACKAGES) $(RUN_PACKAGES) check gcovr
	@$(MAKE) $(JOBS) BUILD=build/coverage FLAVOUR='-O0 --coverage' build/coverage/unit-tests \
	    build/coverage/lcdemu-shim.so
	@find build/coverage -name '*.gcda' -delete
	build/coverage/unit-tests
	@mkdir -p build/coverage/html
	gcovr --root . --filter devices/ build/coverage/obj --txt --print-summary \
	    --html-details build/coverage/html/index.html --fail-under-line 95
