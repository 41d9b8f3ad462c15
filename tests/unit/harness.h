/* Each file in this folder is a Check suite of the same name, and TEST() adds a test to it. */
#pragma once

#include <check.h>
#include <stdint.h>

void harness_add(const char *file, const TTest *test);

#define TEST(name)                                                                                 \
    static void name(int _i);                                                                      \
    __attribute__((constructor)) static void add_##name(void)                                      \
    {                                                                                              \
        static const TTest test = {#name, name, __FILE__, __LINE__};                               \
        harness_add(__FILE__, &test);                                                              \
    }                                                                                              \
    static void name(int _i __attribute__((unused)))

/* A seeded generator for property tests: the next number below `limit`. */
static inline uint32_t random_below(uint64_t *seed, uint32_t limit)
{
    *seed = *seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return (uint32_t)(*seed >> 33) % limit;
}
